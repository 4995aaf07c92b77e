//! What a replay shows, in a form that either format can set.

use super::derivation::Derivation;
use super::marked::{bounded, bounded_rows, note};
use super::run::Run;
use crate::evidence::{Outline, Piece};
use crate::failure::Failure;
use crate::inquiry::Verdict;
use crate::kernel::Theorem;
use crate::relations::{Judgement, Notion};
use crate::render::{self, Line, Look, Row, Style, Writer, counted};
use crate::search::Ruling;
use crate::session::{Answer, Event, ProofView, Session, Settings};
use crate::stepper::Outcome;
use crate::syntax::printable;
use crate::term::Side;
use crate::transcript::Transcript;

const LOOK: Look = Look { width: 88, ..Look::PLAIN };
/// How many rows the session is asked for, unless the script sets that itself.
const ROWS: usize = 200;
/// Once a document holds this many states of the machine, each further run shows only a few.
const MOST_STATES_IN_ALL: usize = 10_000;
const FEW_STATES: usize = 6;
const MOST_PROOF_LINES: usize = 1000;
/// Deeper lines of a proof are set at this depth.
const DEEPEST_PROOF_LINE: usize = 16;

pub struct Document {
    pub(super) title: String,
    pub(super) entries: Vec<Entry>,
    /// What was checked, and with what result.
    pub(super) summary: String,
    /// What the entries say of stored answers that were wrong, as plain text.
    pub notices: String,
}

pub struct Entry {
    pub comment: String,
    /// The prompt, and what was entered at it.
    pub input: Row,
    /// With the start of the goal, for an index.
    pub verdict: Option<(Ruling, Line)>,
    pub blocks: Vec<Block>,
    /// The entries that a `:load` or `:replay` ran, at whatever depth. They have none of their own.
    pub loaded: Vec<Entry>,
}

pub enum Block {
    Text(Vec<Row>),
    Trace(Run),
    /// The runs of the left and right sides.
    Witness([Run; 2]),
    Proof(Proof),
    Derivation(Derivation),
}

pub struct Proof {
    pub title: &'static str,
    /// Each with its depth. A line heads the deeper lines that follow it.
    pub lines: Vec<(usize, Line)>,
    /// Whether `:why` asked for it.
    pub is_asked: bool,
}

impl Document {
    /// Fails unless the transcript holds. `name` is for messages, and a run shows at most `most_states`.
    pub fn replay(
        transcript: &Transcript,
        name: &str,
        title: &str,
        most_states: usize,
        settings: &Settings,
    ) -> Result<Self, Failure> {
        let mut session =
            Session::new(Settings { rows: ROWS, memory: settings.memory, ..Settings::default() });
        let mut builder = Builder { most_states, ..Builder::default() };
        let mut rehearse = Session::rehearser();
        let corrected = session.replay(transcript, name, &mut |event: &Event| {
            let lacks_goals = matches!(
                event.answer,
                Answer::Proving { proof: None, .. } | Answer::Undone { proof: None, .. }
            );
            builder.add(event, lacks_goals.then(|| rehearse(event.session, event.entry.text)).flatten());
        })?;
        let mut summary = summary(&builder.entries);
        if corrected > 0 {
            let entries = counted(corrected as u64, "entry");
            summary += &format!(" Corrected since the transcript was written: {entries}, each marked below.");
        }
        if session.check_no_open_proof().is_err() {
            summary += " The last proof is unfinished, and shows nothing.";
        }
        let Builder { entries, notices, .. } = builder;
        Ok(Self { title: printable(title).into_owned(), entries, summary, notices })
    }
}

fn summary(entries: &[Entry]) -> String {
    let all = || entries.iter().flat_map(|entry| entry.loaded.iter().chain([entry]));
    let tally = [Ruling::Proved, Ruling::Refuted, Ruling::Unknown].into_iter().filter_map(|ruling| {
        let count = all().filter(|entry| matches!(entry.verdict, Some((its, _)) if its == ruling)).count();
        (count > 0).then(|| format!("{} {}", render::grouped(count as u64), ruling.word()))
    });
    let tally = tally.collect::<Vec<_>>().join(", ");
    format!(
        "{}{}{tally}. Replayed by ciu {}, whose kernel checked each proof and counterexample again. \
         The comments are the author's.",
        counted(all().count() as u64, "entry"),
        if tally.is_empty() { "" } else { "; goals: " },
        env!("CARGO_PKG_VERSION"),
    )
}

#[derive(Default)]
struct Builder {
    entries: Vec<Entry>,
    /// These are answered before the entry that runs them.
    loaded: Vec<Entry>,
    most_states: usize,
    states: usize,
    /// The proof that the last entry ends with, though nobody asked for it.
    offered: Option<Outline>,
    notices: String,
}

impl Builder {
    /// `goals` is what an open proof shows after the entry.
    fn add(&mut self, event: &Event, goals: Option<ProofView>) {
        if let (Some(offered), Answer::Explained { outline, .. }) = (self.offered.take(), event.answer)
            && offered == *outline
            && let Some(last) = self.loaded.last_mut().or(self.entries.last_mut())
        {
            last.blocks.pop_if(|block| matches!(block, Block::Proof(_)));
        }
        let (text, rest) = bounded(event.entry.text);
        let body = render::highlighted(text, event.session.dialect())
            .fold(Line::default(), |line, (style, text)| line.add(style, text));
        let (comment, comment_rest) = bounded(event.entry.comment);
        let mut blocks = self.blocks(event.answer, event.session);
        blocks.extend(goals.map(|goals| {
            let mut out = Writer::new(event.session, LOOK);
            out.proof(&goals);
            self::text(out)
        }));
        blocks.retain(|block| !matches!(block, Block::Text(rows) if rows.is_empty()));
        let entry = Entry {
            comment: printable(&comment.replace("\r\n", "\n")).into_owned() + &comment_rest,
            verdict: verdict(event.answer, event.session, &body),
            input: Row { margin: Line::default().faint(render::prompt(event.mode)), body: body.faint(rest) },
            blocks,
            loaded: Vec::new(),
        };
        match event.depth {
            0 => self.entries.push(Entry { loaded: std::mem::take(&mut self.loaded), ..entry }),
            _ => self.loaded.push(entry),
        }
    }

    fn blocks(&mut self, answer: &Answer, session: &Session) -> Vec<Block> {
        let mut out = Writer::new(session, LOOK);
        let as_at_the_prompt = || text(render::written(answer, session, LOOK));
        match answer {
            Answer::Traced(trace) => {
                let run = Run::new(&trace.rows, &trace.end, self.room(), out);
                self.states += run.states.len();
                vec![Block::Trace(run)]
            }
            Answer::Termination(trace) if matches!(trace.end.outcome, Outcome::Value(_)) => {
                vec![Block::Derivation(Derivation::of_termination(trace, &out))]
            }
            Answer::Scoping(scoping) => {
                let derivation = Derivation::of_scoping(scoping, &out);
                out.scope(&scoping.scope);
                if !scoping.missing.is_empty() {
                    let lead = out.line().add(Style::Bad, "not scoped").plain(": Γ lacks ");
                    out.flow(lead, out.names(&scoping.missing));
                }
                vec![text(out), Block::Derivation(derivation)]
            }
            Answer::Judged(judgement) => {
                [as_at_the_prompt()].into_iter().chain(self.evidence(judgement, session)).collect()
            }
            Answer::Compared(comparison) => {
                let evidence = comparison.precise.first().map(|ciu| self.evidence(ciu, session));
                [as_at_the_prompt()].into_iter().chain(evidence.into_iter().flatten()).collect()
            }
            Answer::Established(_) => match session.why("") {
                Ok(Answer::Explained { outline, .. }) => {
                    vec![as_at_the_prompt(), self.offer("Proof", outline, &out)]
                }
                _ => vec![as_at_the_prompt()],
            },
            Answer::Explained { statement, outline } => {
                out.statement(statement);
                out.dialect = statement.goal.observation.dialect;
                let proof = Proof { title: "Proof", lines: proof_lines(outline, &out), is_asked: true };
                vec![text(out), Block::Proof(proof)]
            }
            Answer::Corrected(notice) => {
                self.notices += &render::answer_text(answer, session, Look::PLAIN);
                out.notice(notice);
                let today = notice.today.as_ref().map(|today| self.blocks(today, session));
                [text(out)].into_iter().chain(today.into_iter().flatten()).collect()
            }
            // These would be the settings of the replay.
            Answer::Settings { is_changed: false, .. } => {
                vec![Block::Text(vec![note("a transcript does not keep the listed settings")])]
            }
            _ => vec![as_at_the_prompt()],
        }
    }

    /// What the kernel checked for a verdict.
    fn evidence(&mut self, judgement: &Judgement, session: &Session) -> Vec<Block> {
        let out = || Writer::new(session, LOOK);
        let explained = |theorem: &Theorem| session.outline_of(theorem);
        let (found, converse) = match &judgement.verdict {
            Verdict::Proved(theorem) => {
                let title =
                    if judgement.deciding_arities().is_some() { "Proof as expressions" } else { "Proof" };
                return vec![self.offer(title, explained(theorem), &out())];
            }
            Verdict::Refuted(found, converse) => (found, converse),
            Verdict::Unknown(_) => return Vec::new(),
        };
        let mut blocks = Vec::new();
        // Such an answer restates the witness in its relation's terms, so it does not say what is run here.
        if !matches!(judgement.notion, Notion::Ciu) {
            let mut out = out();
            out.say("The kernel ran this counterexample:");
            out.counterexample(found, true);
            blocks.push(text(out));
        }
        let runs = [Side::Left, Side::Right]
            .map(|side| Run::of_witness(&judgement.goal, found, side, self.room(), out()));
        self.states += runs.iter().map(|run| run.states.len()).sum::<usize>();
        blocks.push(Block::Witness(runs));
        if let Some(theorem) = converse {
            blocks.push(self.offer("Proof of the other direction", explained(theorem), &out()));
        }
        blocks
    }

    fn offer(&mut self, title: &'static str, outline: Outline, out: &Writer) -> Block {
        let lines = proof_lines(&outline, out);
        self.offered = Some(outline);
        Block::Proof(Proof { title, lines, is_asked: false })
    }

    /// How many states the next run may show.
    fn room(&self) -> usize {
        if self.states < MOST_STATES_IN_ALL { self.most_states } else { FEW_STATES }
    }
}

fn verdict(answer: &Answer, session: &Session, entered: &Line) -> Option<(Ruling, Line)> {
    let (ruling, goal) = match answer {
        Answer::Corrected(notice) => return verdict(notice.today.as_ref().ok()?, session, entered),
        Answer::Judged(judgement) => (judgement.ruling(), entered.clone()),
        Answer::Compared(comparison) => (comparison.precise.first()?.verdict.ruling(), entered.clone()),
        // A `:qed` does not say what it has proved, but its answer does.
        Answer::Established(_) => {
            let rows = render::written(answer, session, LOOK).into_rows();
            (Ruling::Proved, rows.first().map(|row| row.margin.clone().then(&row.body))?)
        }
        _ => return None,
    };
    Some((ruling, goal.clipped(2 * LOOK.width)))
}

fn text(out: Writer) -> Block {
    Block::Text(bounded_rows(out.into_rows()))
}

/// Terms are the only code in these lines, and the rest is plain or strong.
fn proof_lines(outline: &Outline, out: &Writer) -> Vec<(usize, Line)> {
    let piece = |line: Line, piece: &Piece| match piece {
        Piece::Text(text) => line.plain(text),
        Piece::Heading(text) => line.add(Style::Strong, text),
        Piece::Symbol(symbol, _) => line.plain(symbol),
        Piece::Term(term) => line.then(&out.brief(term, 6 * LOOK.width)),
    };
    let lines = outline.iter().take(MOST_PROOF_LINES);
    let lines =
        lines.map(|line| (line.depth.min(DEEPEST_PROOF_LINE), line.pieces.iter().fold(out.line(), piece)));
    let missing = outline.len().checked_sub(MOST_PROOF_LINES).filter(|missing| *missing > 0);
    let rest =
        |missing| (0, out.line().plain(format!("… ({} left out)", counted(missing as u64, "more line"))));
    lines.chain(missing.map(rest)).collect()
}

impl Proof {
    /// A line's stretches of code and of prose, in turn, each with whether it is code.
    pub fn stretches(line: &Line) -> Vec<(bool, Line)> {
        let is_code = |style: Style| matches!(style, Style::Code(_));
        let spans: Vec<_> = line.spans().collect();
        let joined = |spans: &[(Style, &str)]| {
            let line = spans.iter().fold(Line::default(), |line, (style, text)| line.add(*style, text));
            (is_code(spans[0].0), line)
        };
        spans.chunk_by(|a, b| is_code(a.0) == is_code(b.0)).map(joined).collect()
    }
}
