//! Which play comes next: a fresh one, or a variation of one that reached something new.

use std::hash::{BuildHasher, Hash, Hasher};

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet, FxHasher};

use super::charge;
use super::choice::{Answer, Chooser, Experience, Site, Tape, Temper, below};
use super::play::{Finding, Game, Play};
use super::values::samples::Samples;
use crate::machine::{Exhausted, Meter};
use crate::prover::Setting;
use crate::term::{Dialect, Goal, Term};

/// Plays that are kept to vary. More forgets fewer leads, and gives each less work.
const MAX_CORPUS: usize = 512;

/// Changes that may fail to better a leader. More reaches farther matches, and chases impossible ones.
const MAX_TRIES: u32 = 60;
/// More finishes more plays at the first try, and wastes more on each endless one.
const FIRST_FUEL: u64 = 400;
/// Only plays with fewer decisions can go stale. More ends more searches early, and may miss a witness.
const LONG_PLAY: usize = 24;

/// The steps that a play may take with no decision, at a level of patience.
pub fn fuel(level: usize) -> u64 {
    FIRST_FUEL << (2 * level)
}

/// A play to vary.
struct Seed {
    tape: Tape,
    level: usize,
    /// The work spent on it and its variations.
    spent: u64,
}

/// The play that has come nearest to a match at a site. Longer and shorter versions of it are tried.
struct Leader {
    site: Site,
    tape: Tape,
    level: usize,
    tries: u32,
}

/// Where a play comes from. Each gets about the same work.
#[derive(Clone, Copy)]
enum Source {
    Fresh,
    Seed(usize),
    Leader,
}

pub struct Report {
    pub finding: Finding,
    /// Of a witness, if the finding suggests one.
    pub draft: Option<Term>,
    pub is_ill_typed: bool,
    pub steps: u64,
    pub tape: Tape,
    pub level: usize,
    /// An earlier play made just the same decisions.
    pub is_repeat: bool,
    pub is_novel: bool,
}

pub struct Explorer {
    game: Game,
    dialect: Dialect,
    experience: Experience,
    samples: Samples,
    rng: Rng,
    corpus: Vec<Seed>,
    leaders: Vec<Leader>,
    /// The work of fresh plays, of those from seeds, and of those from leaders.
    spent: [u64; 3],
    pub plays: u64,
    /// The first built-in that a play could not run.
    pub cannot_run: Option<String>,
    paths: FxHashSet<u64>,
    repeats: u64,
    longest: usize,
}

impl Explorer {
    pub fn new(goal: &Goal, meter: &Meter) -> Self {
        let mut samples = Samples::default();
        let patterns = goal.conditions.iter().filter_map(|condition| condition.pattern.clone());
        charge(meter, samples.read(&Term::tuple(patterns.chain([goal.parts()]))) / 2);
        Self {
            game: Game::new(goal),
            dialect: goal.observation.dialect,
            experience: Experience::default(),
            samples,
            rng: Rng::with_seed(0),
            corpus: Vec::new(),
            leaders: Vec::new(),
            spent: [0; 3],
            plays: 0,
            cannot_run: None,
            paths: FxHashSet::default(),
            repeats: 0,
            longest: 0,
        }
    }

    /// Whether plays are short and have long been only repeating themselves.
    pub fn is_stale(&self) -> bool {
        self.longest < LONG_PLAY && self.repeats > 6 << (2 * self.longest.min(5))
    }

    pub fn explore(&mut self, setting: &Setting) -> Result<Report, Exhausted> {
        let start = setting.meter.spent();
        self.leaders.retain(|leader| leader.tries < MAX_TRIES && !self.experience.has_matched(leader.site));
        let [fresh, seeds, leaders] = self.spent;
        let (source, script, level) = if leaders < fresh
            && let Some(leader) = self.leaders.iter_mut().min_by_key(|leader| leader.tries)
        {
            leader.tries += 1;
            (Source::Leader, resize(&leader.tape, &mut self.rng), leader.level)
        } else if seeds < fresh
            && self.plays >= 8
            && let Some(seed) = self.pick_seed()
        {
            (Source::Seed(seed), vary(&self.corpus[seed].tape, &mut self.rng), self.corpus[seed].level)
        } else {
            (Source::Fresh, Tape::new(), 0)
        };
        let temper = self.temper(matches!(source, Source::Fresh));
        let report = self.play(&script, temper, level, setting);
        let cost = setting.meter.spent() - start;
        match source {
            Source::Fresh => self.spent[0] += cost,
            Source::Seed(seed) => {
                self.spent[1] += cost;
                self.corpus[seed].spent += cost;
            }
            Source::Leader => self.spent[2] += cost,
        }
        report
    }

    /// Plays a tape again with the fuel of a higher level.
    pub fn replay(&mut self, tape: &Tape, level: usize, setting: &Setting) -> Result<Report, Exhausted> {
        let temper = self.temper(false);
        self.play(tape, temper, level, setting)
    }

    /// Whether no earlier play at this level led to the same draft.
    pub fn is_new_draft(&mut self, draft: &Term, level: usize) -> bool {
        self.paths.insert(FxBuildHasher.hash_one((draft, level)))
    }

    /// The one that has had least work, of the newest and a few others.
    fn pick_seed(&mut self) -> Option<usize> {
        let newest = self.corpus.len().checked_sub(1)?;
        let others = [(); 4].map(|()| below(self.corpus.len(), &mut self.rng));
        std::iter::once(newest).chain(others).min_by_key(|&seed| self.corpus[seed].spent)
    }

    fn temper(&mut self, is_fresh: bool) -> Temper {
        let rng = &mut self.rng;
        // A size is as rare as it is dear, and none is out of proportion to the work so far.
        let limit = 2 + (self.spent[0] / 64).min(2 * self.plays).min(1 << 14) as usize;
        let constant = self.samples.constant(rng).and_then(|number| usize::try_from(number).ok());
        let size = match constant {
            Some(size @ 4..) if is_fresh && rng.u8(..4) == 0 && size < limit && below(size, rng) < 48 => size,
            _ => (3 * 4096 / (1 + below(4096, rng)) - 2).min(limit),
        };
        let habits = if size > 8 { [8, 8, 6, 4] } else { [0, 0, 4, 8] }[below(4, rng)];
        let is_reckless = self.plays >= 4 && rng.u8(..5) == 0;
        Temper { size, habits, is_reckless, is_stubborn: rng.u8(..3) == 0 }
    }

    fn play(
        &mut self,
        script: &Tape,
        temper: Temper,
        level: usize,
        setting: &Setting,
    ) -> Result<Report, Exhausted> {
        let start = setting.meter.spent();
        setting.meter.spend(30 + script.len() as u64)?;
        let chooser = Chooser::new(&mut self.experience, self.rng.u64(..), temper, script);
        let mut play = Play::new(&self.game, chooser, &mut self.samples, setting);
        let finding = play.play(&self.game, fuel(level))?;
        charge(setting.meter, 3 * play.chooser.tape.len());
        let draft = play.draft(finding);
        charge(setting.meter, draft.as_ref().map_or(0, |draft| 3 * draft.size() as usize));
        let Play { chooser: Chooser { tape, is_novel, closer, .. }, is_ill_typed, steps, cannot_run, .. } =
            play;
        self.cannot_run = self.cannot_run.take().or(cannot_run);
        self.plays += 1;
        let is_repeat = !self.note_path(&tape, level);
        if let Some(site) = closer {
            self.leaders.retain(|leader| leader.site != site);
            self.leaders.push(Leader { site, tape: tape.clone(), level, tries: 0 });
        }
        let is_slow = matches!(finding, Finding::FirstIsSlow | Finding::SecondIsSlow);
        if is_novel && !is_slow {
            if self.corpus.len() == MAX_CORPUS {
                self.corpus.swap_remove(below(MAX_CORPUS, &mut self.rng));
            }
            self.corpus.push(Seed { tape: tape.clone(), level, spent: setting.meter.spent() - start });
        }
        Ok(Report { finding, draft, is_ill_typed, steps, tape, level, is_repeat, is_novel })
    }

    /// Whether the path is new. The calculus solves for its integers, so their seeds make no new path.
    fn note_path(&mut self, tape: &Tape, level: usize) -> bool {
        let mut hasher = FxHasher::default();
        level.hash(&mut hasher);
        let counts = |answer: &Answer| self.dialect == Dialect::Erlang || matches!(answer, Answer::Option(_));
        tape.iter().filter(|(_, answer)| counts(answer)).for_each(|decision| decision.hash(&mut hasher));
        let is_new = self.paths.insert(hasher.finish());
        self.repeats = if is_new { 0 } else { self.repeats + 1 };
        self.longest = self.longest.max(tape.len());
        is_new
    }
}

/// The tape with a stretch of it repeated or left out, which makes some input larger or smaller.
fn resize(tape: &Tape, rng: &mut Rng) -> Tape {
    let span = (1 + below(1 << below(1 + tape.len().max(1).ilog2() as usize, rng), rng)).min(tape.len());
    let at = below(tape.len() + 1 - span, rng);
    if rng.bool() {
        [&tape[..at + span], &tape[at..]].concat()
    } else {
        [&tape[..at], &tape[at + span..]].concat()
    }
}

/// The tape with a few decisions changed, repeated or left out.
fn vary(tape: &Tape, rng: &mut Rng) -> Tape {
    let mut tape = tape.clone();
    for _ in 0..[1, 1, 1, 2, 2, 4][below(6, rng)] {
        // Late decisions are nearest to whatever was new about the play.
        let back = if rng.bool() { below(tape.len(), rng) } else { below(tape.len().min(6), rng) };
        let Some(at) = tape.len().checked_sub(1 + back) else { break };
        let span = below((tape.len() - at).min(2 << below(10, rng)), rng) + 1;
        match rng.u8(..8) {
            0 | 1 => drop(tape.splice(at..at, tape[at..at + span].to_vec())),
            2 => drop(tape.drain(at..at + span)),
            edit => {
                let answer = &mut tape[at].1;
                *answer = match *answer {
                    Answer::Option(option) | Answer::Not(option) => Answer::Not(option),
                    Answer::Seed(_) => Answer::Seed(rng.u32(..)),
                };
                if edit == 3 {
                    tape.truncate(at + 1);
                }
            }
        }
    }
    tape
}
