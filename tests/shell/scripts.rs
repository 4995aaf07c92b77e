//! Every script of `scripts/` runs, and the transcript beside it is its own and replays.

mod tactics;

use std::path::Path;

use crate::support::{Home, files_in, is_blessing};

/// What a replay answers, apart from what depends on which witness or proof a search has found.
fn outline(home: &Home, transcript: &Path) -> Vec<String> {
    let replay = home.ciu(&["replay", "--echo", transcript.to_str().unwrap()], "");
    replay.expect(0, "holds");
    let is_kept =
        |line: &&str| ["ciu> ", "step> ", "proof> ", "% "].iter().any(|start| line.starts_with(start));
    let verdict =
        |line: &str| ["proved", "refuted", "unknown"].into_iter().find(|word| line.starts_with(word));
    replay
        .out
        .lines()
        .filter_map(|line| verdict(line).or(Some(line).filter(is_kept)))
        .map(str::to_owned)
        .collect()
}

#[test]
fn scripts_run_and_their_transcripts_replay() {
    let scripts = files_in("scripts", "ciu");
    assert!(scripts.len() >= 2);
    for script in scripts {
        let home = Home::new();
        // From the project's root, so that the transcript names no folder of this machine.
        let name = format!("scripts/{}", script.file_name().unwrap().to_str().unwrap());
        let mut command = home.command(&["run", &name, "--record", home.path("fresh.ron").to_str().unwrap()]);
        command.current_dir(crate::support::project(""));
        crate::support::finish(command, "").expect(0, "");
        let transcript = script.with_extension("ron");
        if is_blessing() {
            std::fs::write(&transcript, home.read("fresh.ron")).unwrap();
        }
        assert_eq!(
            outline(&home, &transcript),
            outline(&home, &home.path("fresh.ron")),
            "{name} has changed; see CIU_BLESS"
        );
    }
}
