//! The sessions shown in the README and the docs are real.
//!
//! In a fenced block tagged `ciu`, a line that starts with a prompt is an entry, lines right below it that
//! are indented by four or more continue it, and the rest is its output. The blocks of a page are one session.

use std::path::{Path, PathBuf};

use crate::support::{Ask, Home, files_in, is_blessing, project};

const PROMPTS: [&str; 3] = ["ciu>", "step>", "proof>"];

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

fn home_with_examples() -> Home {
    let home = Home::new();
    for folder in ["scripts", "examples"] {
        copy_folder(&project(folder), &home.path(folder));
    }
    home
}

/// The page with the output that its entries really give.
fn rerun(page: &str) -> String {
    let home = home_with_examples();
    let mut session = home.session();
    let mut result = String::new();
    let mut lines = page.lines().peekable();
    while let Some(line) = lines.next() {
        result += &format!("{line}\n");
        while let Some(inside) = lines.next_if(|next| line == "```ciu" && *next != "```") {
            let Some(entry) = PROMPTS.iter().find_map(|prompt| inside.strip_prefix(prompt)) else { continue };
            // Enter alone, in the stepper.
            let mut entry = if entry.trim().is_empty() { ":step" } else { entry.trim() }.to_owned();
            result += &format!("{inside}\n");
            while let Some(more) = lines.next_if(|next| next.starts_with("    ")) {
                entry += &format!("\n{more}");
                result += &format!("{more}\n");
            }
            match session.enter(&entry) {
                Ok(answers) => result.extend(answers.iter().map(ToString::to_string)),
                Err(error) => result += &error.to_string(),
            }
        }
    }
    result
}

fn pages() -> Vec<PathBuf> {
    [files_in("docs", "md"), files_in("", "md")].concat()
}

/// Each entry of the page as its lines, with the lines of its output.
#[cfg(unix)]
fn examples(page: &str) -> Vec<(Vec<&str>, Vec<&str>)> {
    let mut examples: Vec<(Vec<&str>, Vec<&str>)> = Vec::new();
    let blocks = page.split("```ciu\n").skip(1).filter_map(|rest| rest.split("```\n").next());
    for line in blocks.flat_map(str::lines) {
        match (PROMPTS.iter().find_map(|prompt| line.strip_prefix(prompt)), examples.last_mut()) {
            (Some(entry), _) => examples.push((vec![entry.trim()], Vec::new())),
            (_, Some((entry, output))) if output.is_empty() && line.starts_with("    ") => entry.push(line),
            (_, last) => last.unwrap().1.push(line),
        }
    }
    examples
}

#[cfg(unix)]
#[test]
fn sessions_in_the_docs_can_be_typed_and_pasted() {
    use crate::terminal::{NEW_LINE, Terminal, pasted};

    // The test's terminal does not decode UTF-8.
    let ascii = |text: &str| text.chars().filter(char::is_ascii).collect::<String>();
    let mut long_entries = 0;
    for path in pages() {
        let (page, home) = (std::fs::read_to_string(&path).unwrap(), home_with_examples());
        let mut terminal = Terminal::open(&home, &[]);
        for (lines, output) in examples(&page) {
            let typed = lines.iter().map(|line| line.trim()).collect::<Vec<_>>().join(NEW_LINE);
            long_entries += usize::from(lines.len() > 1);
            let is_pasted = lines.len() > 1 && long_entries % 2 == 0;
            let shown = ascii(&terminal.enter(&if is_pasted { pasted(&lines.join("\n")) } else { typed }));
            let mut rest = shown.as_str();
            for line in output {
                let found = rest.split_once(&format!("{}\r\n", ascii(line)));
                rest = found.unwrap_or_else(|| panic!("{}: no {line:?} in {shown}", path.display())).1;
            }
        }
        terminal.leave();
    }
    assert!(long_entries >= 2);
}

#[test]
fn sessions_in_the_docs_are_real() {
    let mut blocks = 0;
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        blocks += page.matches("```ciu\n").count();
        let real = rerun(&page);
        if is_blessing() && real != page {
            std::fs::write(&path, real).unwrap();
        } else if let Some((number, (shown, real))) =
            (1..).zip(page.lines().zip(real.lines())).find(|(_, (a, b))| a != b)
        {
            panic!("{}:{number} shows\n{shown}\nbut ciu says\n{real}\nsee CIU_BLESS", path.display());
        }
    }
    assert!(blocks > 0);
}

fn commands() -> Vec<String> {
    let overview = ciu::Session::new().text(":help");
    let names = overview.lines().filter_map(|line| line.strip_prefix("  :")?.split(' ').next());
    names.map(str::to_owned).collect()
}

#[test]
fn every_command_has_an_example_that_works() {
    assert!(commands().len() > 30);
    // That one needs a terminal, and is tested in one.
    for command in commands().into_iter().filter(|command| command != "edit") {
        let home = home_with_examples();
        let help = home.session().text(&format!(":help {command}"));
        let (_, example) = help.split_once("\n  example  ").unwrap();
        let entries: Vec<_> =
            example.lines().take_while(|line| !line.starts_with("In a proof")).map(str::trim).collect();
        assert!(entries.iter().any(|entry| entry.starts_with(&format!(":{command}"))), "{help}");
        home.ciu(&["run", "--record", "example.ron", "-"], &entries.join("\n")).expect(0, "");
        home.ciu(&["replay", "--json", "example.ron"], "").expect(0, r#""holds":true"#);
    }
}

#[test]
fn the_reference_has_every_command_and_setting() {
    let reference = std::fs::read_to_string(project("docs/commands.md")).unwrap();
    let settings = ciu::Session::new().json(":set");
    let reference = reference.replace([',', '`'], "");
    let row = |(name, default): (&String, &serde_json::Value)| {
        format!("| {name} | {} |", default.as_str().unwrap())
    };
    let settings = settings["settings"].as_object().unwrap().iter().map(row);
    for row in commands().iter().map(|command| format!("| :{command}")).chain(settings) {
        assert!(reference.contains(&row), "docs/commands.md lacks {row}");
    }
}
