//! Sessions saved as scripts.

use crate::support::{Ask, Home, fixture};

/// The script that the entries are saved as, which must run to the same definitions and theorems.
#[track_caller]
fn saved(home: &Home, entries: &str) -> String {
    let mut session = home.session();
    session.text(&format!("{entries}\n:save --force saved.ciu"));
    let mut again = home.session();
    again.text(":load saved.ciu");
    for listing in [":defs", ":theorems", ":set"] {
        assert_eq!(again.text(listing), session.text(listing));
    }
    home.read("saved.ciu")
}

#[test]
fn a_script_has_no_undone_or_abandoned_entries() {
    let entries = "def Lost = 0\n:set rows 5\n:set rows 9\n:reset
% Kept.\ndef f(X) ->\n  [X]\ndef Y = 1\n:step Y + 1\n:undo\n:step\nf(2)
:prove given_up: X <= X\ndef During = 3\nauto\n:abort
:prove swap: X + Y <= Y + X\nauto\n:undo\n:abort\n:undo\nauto\n:qed";
    assert_eq!(
        saved(&Home::new(), entries),
        ":set rows 9\n\n% Kept.\ndef f(X) ->\n  [X]\nf(2)\ndef During = 3\n:prove swap: X + Y <= Y + X\nauto\n:qed\n"
    );
}

#[test]
fn loaded_scripts_are_written_out_once() {
    let home = Home::new();
    home.write("lib/tally.core", fixture("tally.core"));
    home.write("lib/a.ciu", ":load tally.core as old\ndef A = 1");
    assert_eq!(
        saved(&home, ":load lib/a.ciu\ndef Dropped = 1\n:reload\n:reload\ndef B = A"),
        ":load lib/tally.core as old\ndef A = 1\ndef B = A\n"
    );
    assert_eq!(saved(&home, ":load saved.ciu\n:reload\n:undo\nB").lines().count(), 4);
    assert!(home.session().refusal(":save saved.ciu").contains("--force"));
}

#[test]
fn a_replay_stays_one_entry() {
    let home = Home::new();
    home.session().text("def A = 1\ndef A = 2\n:undo\n:prove same: X <= X\n:save t.ron");
    assert_eq!(saved(&home, "def Z = 0\n:replay t.ron\n:abort\nA"), ":replay t.ron\n:abort\nA\n");
}

#[test]
fn a_proof_keeps_the_goal_that_it_took_over_or_nothing_is_written() {
    let home = Home::new();
    let detour = |goal| format!("def A = 1\n:ciu {goal}\n:undo\n:prove it\nauto\n:qed");
    assert_eq!(saved(&home, &detour("X <= X")), ":ciu X <= X\n:prove it\nauto\n:qed\n");
    let refusal = home.session().refusal(&format!("{}\n:save other.ciu", detour("A <= A")));
    assert!(refusal.contains("no script can rebuild") && !home.path("other.ciu").exists());
}
