//! Arguments, files and exit statuses.

use crate::samples::recorded;

#[test]
fn the_format_comes_from_the_flag_or_the_name() {
    let home = recorded("1 + 2");
    let export = |arguments: &[&str]| home.ciu(&[&["export", "it.ron"], arguments].concat(), "");
    let (html, latex) = (export(&[]).out, export(&["--format", "latex", "-o", "-"]).out);
    assert!(html.starts_with("<!DOCTYPE html>") && latex.ends_with("\\end{document}\n"));
    for (arguments, expected) in [
        (&["-o", "a.html"][..], &html),
        (&["-o", "a.HTM"], &html),
        (&["-o", "a.tex"], &latex),
        (&["-o", "a.txt", "--format", "latex"], &latex),
        (&["-o", "a.tex", "--format", "html"], &html),
    ] {
        assert_eq!(export(arguments).expect(0, "").out, "");
        assert_eq!(home.read(arguments[1]), *expected);
    }
    export(&["-o", "b.txt"]).expect(2, "does not say which format");
    export(&["-o", "b.pdf"]).expect(2, "run pdflatex");
    export(&["-o", "absent/b.html"]).expect(2, "cannot write absent/b.html");
}

#[test]
fn only_an_earlier_export_is_overwritten() {
    let home = recorded("1 + 2");
    home.write("mine.html", "<!DOCTYPE html>\n<p>Mine");
    for file in ["mine.html", "it.ron"] {
        let before = home.read(file);
        home.ciu(&["export", "it.ron", "--format", "html", "-o", file], "").expect(2, "not written by");
        assert_eq!(home.read(file), before);
    }
}

#[test]
fn a_transcript_that_does_not_hold_is_refused() {
    let home = recorded("1 + 2\n:ciu X + 1 === 1 + X\n:ciu X + 0 === X");
    home.ciu(&["export", "it.ron", "-o", "it.html"], "").expect(0, "");
    let (transcript, page) = (home.read("it.ron"), home.read("it.html"));
    for (entry, old, new) in [(1, "1 + 2", "1 + 3"), (2, "1 + X", "2 + X"), (3, "X + 0 ===", "X ===")] {
        home.write("it.ron", transcript.replace(old, new));
        for output in ["it.html", "-"] {
            let refused = home.ciu(&["export", "it.ron", "-o", output], "");
            refused
                .expect(1, &format!("entry {entry} of it.ron does not hold"))
                .expect(1, "nothing was exported");
            assert_eq!((refused.out.as_str(), &home.read("it.html")), ("", &page));
        }
    }
    home.write("cut.ron", &transcript[..transcript.len() / 2]);
    home.ciu(&["export", "cut.ron"], "").expect(2, "cut short");
    home.ciu(&["export", "helpers.ciu"], "").expect(2, "is not a transcript");
}
