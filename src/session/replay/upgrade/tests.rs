//! An older release is imitated by recording a session, and then changing what its first definition says.

use super::*;
use crate::session::{Event, Settings};
use crate::transcript::Evidence;

const FAULTY: &[Correction] = &[Correction {
    until: 1,
    dialect: Dialect::Erlang,
    applies: |subject| subject.reaches(|term| term.as_atom() == Some("faulty")),
    why: "It was faulty.",
}];

/// Entries 1 and 2 are the dialect and `k/0`, which gave 1 then and gives 2 today.
fn recorded(script: &str) -> Vec<Record> {
    let mut session = Session::new(Settings::default());
    let script = format!(":dialect erlang\ndef k() -> element(2, {{faulty, 1}})\n{script}");
    session.run(&script, None, &mut |_| {}).unwrap();
    let mut records = session.records;
    records[1].text = records[1].text.replace("faulty, 1", "faulty, 2");
    records
}

/// Each notice's entry, the one that it depends on, and whether it has an answer today.
type Notices = Vec<(usize, Option<usize>, bool)>;

fn upgraded(records: &[Record]) -> Result<(Session, Notices), Failure> {
    let (mut session, mut notices) = (Session::new(Settings::default()), Vec::new());
    session.upgrade = Upgrade::from(1).map(|upgrade| Upgrade { corrections: FAULTY, ..upgrade });
    session.replay_records(records, "old", &mut |event: &Event| {
        if let Answer::Corrected(notice) = event.answer {
            notices.push((
                notice.entry,
                notice.depends_on.as_ref().map(|place| place.0),
                notice.today.is_ok(),
            ));
        }
    })?;
    session.upgrade = None;
    // What comes out is of today's version: it replays with no search, to the same state.
    let mut again = Session::new(Settings::default());
    assert_eq!(again.replay(&session.transcript(), "new", &mut |_| {}).unwrap(), 0);
    assert_eq!(again.theorem_names(), session.theorem_names());
    assert_eq!(again.names().visible().count(), session.names().visible().count());
    Ok((session, notices))
}

fn notices(script: &str) -> Notices {
    upgraded(&recorded(script)).unwrap().1
}

#[test]
fn runs_of_every_kind_are_corrected() {
    let script = "k()\n:trace k()\n:trace --calls k()\n:terminates k()\n:step k()\n:step 1000\n1 + 1";
    assert_eq!(notices(script), [3, 4, 5, 6, 8].map(|entry| (entry, None, true)));
}

#[test]
fn a_definition_passes_its_fault_on() {
    assert_eq!(
        notices("def X = k()\ndef Y = X + 1\nY\n:ciu Y === 2"),
        [(5, Some(3), true), (6, Some(3), true)]
    );
    let refused = "def A = 0\ndef X = 1 div (2 - k())\nX\n:undo\nA";
    assert_eq!(notices(refused), [(4, None, false), (5, Some(4), false), (6, Some(4), false)]);
}

#[test]
fn a_wrong_theorem_is_not_kept_and_its_uses_are_named() {
    let script = ":ciu one: k() === 1\n:why\n:why one\n:prove again: k() + 1 === 2\nauto\nauto\n:qed\n:why\n\
                  :ciu sound: X === X\n:why";
    let (session, notices) = upgraded(&recorded(script)).unwrap();
    let expected =
        [(3, None, true), (4, Some(3), false), (5, Some(3), false), (9, None, true), (10, Some(9), false)];
    assert_eq!(notices, expected);
    assert_eq!(session.theorem_names(), ["sound"]);
}

#[test]
fn a_wrong_refutation_takes_its_witness_with_it_and_undo_keeps_its_aim() {
    let script = "def A = 0\n:ciu two: k() === 2\n:witness left\n:continue\n:undo";
    let (session, notices) = upgraded(&recorded(script)).unwrap();
    assert_eq!(notices, [(4, None, true), (5, Some(4), false), (6, Some(4), false)]);
    assert!(session.names().own("A").is_none());
}

#[test]
fn evidence_that_no_longer_passes_is_found_again() {
    let script = ":ciu same: {X, 1 + 1} === {X, 2}\n:prove hand: [X, 2 + 1] === [X, 3]\nauto\nauto\n:qed\n\
                  :ciu [X] === [0]\n:witness left\n:continue\nrec up(N) -> up(N + 1) in up(0)";
    let mut records = recorded(script);
    let witness = records[7].evidence.clone();
    assert!(matches!(witness[..], [Evidence::Witness(_)]));
    records.iter_mut().for_each(|record| record.evidence.clear());
    records[2].evidence = witness;
    // The witness of that time was another.
    records[9].answer = Summary::Value { value: "[other]".to_owned(), steps: 0, effects: String::new() };
    let (session, notices) = upgraded(&records).unwrap();
    assert_eq!((notices, session.theorem_names()), (vec![], vec!["same".to_owned(), "hand".to_owned()]));
    assert!(Session::new(Settings::default()).replay_records(&records, "new", &mut |_| {}).is_err());
}

#[test]
fn a_difference_that_no_correction_explains_is_a_failure() {
    for (script, old, new) in [("1 + 1", "1 + 1", "1 + 2"), (":ciu 1 + 1 === 2", "1 + 1", "1 + 2")] {
        let mut records = recorded(script);
        records[2].text = records[2].text.replace(old, new);
        assert_eq!(upgraded(&records).err().and_then(|failure| failure.entry).map(u32::from), Some(3));
    }
}
