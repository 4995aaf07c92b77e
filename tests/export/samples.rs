//! Scripts to export.

use crate::support::{Home, fixture, project};

/// Text that means something to a browser or to TeX.
pub const MARKUP: [&str; 8] = [
    "</script><script>document.title=1</script>",
    "<img src=x onerror=document.title=1>",
    "<!-- &amp; </style></code></p>",
    r"\input{absent} \end{document}",
    "100% of $5 #1 & a_b ~",
    "^^5cinput ^^M",
    "}}{ -- ``x",
    "[3pt]*",
];

pub const LONG_RUN: &str = ":trace --all sum(upto(300))";

/// Each of [`MARKUP`] as a comment, an atom and a string, and characters that no font has.
pub fn markup() -> String {
    let entries = MARKUP.map(|text| {
        let quoted = text.replace('\\', r"\\");
        format!(
            "% {text}\n{{'{quoted}', \"{quoted}\"}}\n:trace {{'{quoted}', 1 + 1}}\n:scope '{quoted}'\n\
             :refute {{X, '{quoted}'}} === X\n:assert {{X, '{quoted}'}} === {{X, '{quoted}'}}\n"
        )
    });
    let odd = "% bell\u{7} escape\u{1b}[2J delete\u{7f} reversed\u{202e} Erdős λ 漢 😀\n'a\\eb\u{1}😀'\n";
    format!(":dialect erlang\n{}{odd}", entries.concat())
}

/// More than fits a line or a page, in each way.
pub fn large() -> String {
    let numbers = |count: u32| (0..count).map(|number| number.to_string()).collect::<Vec<_>>().join(", ");
    let lets: String =
        (0..40).map(|number| format!("let Name{number} = [{number}, {number} + 1] in ")).collect();
    format!(
        "% {word}\n{digits} + 1\nupto(20000)\n{LONG_RUN}\n:terminates sum(upto(30))\n:trace --calls sum(upto(5))\n\
         :scope {lets}0\n:scope F({arguments})\n:refute sum(upto(50)) === length(upto(50))\n\
         :refute 0 === rec f(N) -> f(N + 1) in f(0)\n",
        word = "w".repeat(500),
        digits = "9".repeat(600),
        arguments = numbers(15),
    )
}

pub const ERLANG: &str = ":load tally.core\n:trace tally:note(2)\n:refute tally:note(X) === 10 div X\n";

pub fn script(name: &str) -> String {
    std::fs::read_to_string(project(&format!("scripts/{name}.ciu"))).unwrap()
}

/// A home in which the script has been recorded as `it.ron`.
pub fn recorded(script: &str) -> Home {
    let home = Home::new();
    home.write("tally.core", fixture("tally.core"));
    home.write("helpers.ciu", "% Twice as much.\ndef double(X) -> X + X\n");
    home.ciu(&["run", "--record", "it.ron", "-"], script).expect(0, "");
    home
}

/// The same, with the export beside it in `file`.
pub fn exported(script: &str, file: &str) -> Home {
    let home = recorded(script);
    home.ciu(&["export", "it.ron", "-o", file], "").expect(0, "");
    home
}
