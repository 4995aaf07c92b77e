//! The decisions of a play: where each is made, how it is drawn, and what earlier plays taught about it.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::term::{Head, Term};

/// Code that makes patterns or remote functions as it runs could otherwise fill the memory with sites.
/// More tells more places apart in large programs, and takes more memory.
const MAX_SITES: usize = 1 << 14;
/// Visits to a site, beyond what the size allows, before a run counts as endless. More is surer, and slower.
const MAX_VISITS: usize = 24;

/// A place in the code, or in the opponent, at which the same question comes up again and again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site(u64);

impl Site {
    pub const CODE: Self = Self(1);
    pub const SIDE: Self = Self(2);
    pub const OBSERVER: Self = Self(3);
    pub const FUNCTION: Self = Self(4);
    pub const INTEGER: Self = Self(5);

    /// One of the questions that belong to this site.
    pub fn and(self, detail: usize) -> Self {
        let mixed =
            (self.0.rotate_left(23) ^ detail as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self(mixed ^ mixed >> 29)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    Option(u8),
    /// Only in a script: any option but this.
    Not(u8),
    /// The seed of a random value.
    Seed(u32),
}

/// The decisions of one play. As a script for another, each site reads its own, so an edit stays local.
pub type Tape = Vec<(Site, Answer)>;

/// What became of the runs that took an option.
#[derive(Clone, Copy, Default)]
struct Record {
    taken: u32,
    /// How often it was the last decision of a run that gave no value.
    fatal: u32,
    /// The fewest further decisions after which a run gave a value.
    shortest: Option<u32>,
}

/// What all plays so far have shown.
#[derive(Default)]
pub struct Experience {
    /// By address. Each term is kept, so that no other takes its address.
    sites: FxHashMap<usize, (Term, Site)>,
    records: FxHashMap<Site, Record>,
    reached: FxHashSet<Site>,
    /// How near two integers that are compared at a site have come.
    nearest: FxHashMap<Site, u64>,
}

impl Experience {
    pub fn has_matched(&self, site: Site) -> bool {
        self.nearest.get(&site) == Some(&0)
    }
}

/// The leanings of one play. Plays differ in them, so that some go deep where even odds never would.
#[derive(Clone, Copy)]
pub struct Temper {
    /// After this many visits in a run, a site takes the shortest known way to a value.
    pub size: usize,
    /// Out of 8: how many sites keep to their first answer.
    pub habits: u8,
    /// It does not avoid the options that have been fatal.
    pub is_reckless: bool,
    /// The second side is never helped to end.
    pub is_stubborn: bool,
}

impl Temper {
    pub fn is_deep(self) -> bool {
        self.size >= 6
    }
}

#[derive(Default)]
struct Visits {
    count: usize,
    habit: Option<usize>,
}

/// A site was asked so often in one run that the run may well be endless.
pub struct Overasked;

pub struct Chooser<'a> {
    experience: &'a mut Experience,
    rng: Rng,
    pub temper: Temper,
    script: FxHashMap<Site, VecDeque<Answer>>,
    pub tape: Tape,
    /// Whether this play has reached something that no other has.
    pub is_novel: bool,
    /// Where it came nearer to a match than any play before, and still missed.
    pub closer: Option<Site>,
    /// Where the present run starts on the tape.
    start: usize,
    is_second: bool,
    visits: FxHashMap<Site, Visits>,
    passes: FxHashMap<Site, u32>,
    last: Site,
}

impl<'a> Chooser<'a> {
    pub fn new(experience: &'a mut Experience, seed: u64, temper: Temper, tape: &Tape) -> Self {
        let mut script = FxHashMap::<Site, VecDeque<Answer>>::default();
        for (site, answer) in tape {
            script.entry(*site).or_default().push_back(*answer);
        }
        Self {
            experience,
            rng: Rng::with_seed(seed),
            temper,
            script,
            tape: Tape::new(),
            is_novel: false,
            closer: None,
            start: 0,
            is_second: false,
            visits: FxHashMap::default(),
            passes: FxHashMap::default(),
            last: Site::CODE,
        }
    }

    /// The site of a pattern or a remote function. Substitution shares those, so an address names one.
    /// The few that are shared between places or made afresh are known by the site before them.
    pub fn site_of(&mut self, term: &Term) -> Site {
        let sites = &mut self.experience.sites;
        let own = match sites.get(&term.address()) {
            Some((_, site)) => Some(*site),
            None => {
                let is_fixed =
                    sites.len() < MAX_SITES && *term.head() != Head::Nil && term.as_atom() != Some("true");
                let is_fixed = is_fixed && !term.holds(|part| *part.head() == Head::MapPattern);
                let site = is_fixed.then(|| Site::CODE.and(sites.len()));
                if let Some(site) = site {
                    sites.insert(term.address(), (term.clone(), site));
                }
                site
            }
        };
        self.last = own.unwrap_or(self.last);
        own.unwrap_or_else(|| self.last.and(64 + term.children().len()))
    }

    pub fn begin_run(&mut self, is_second: bool) {
        (self.start, self.is_second) = (self.tape.len(), is_second);
        self.visits.clear();
        self.passes.clear();
    }

    /// Learns from how the run ended.
    pub fn end_run(&mut self, gave_value: bool) {
        let options = self.tape[self.start..].iter().rev().filter_map(|(site, answer)| match answer {
            Answer::Option(option) => Some(site.and(usize::from(*option))),
            _ => None,
        });
        for (distance, option) in (0..).zip(options) {
            let record = self.experience.records.entry(option).or_default();
            record.taken = record.taken.saturating_add(1);
            if gave_value {
                record.shortest = Some(record.shortest.map_or(distance, |known| known.min(distance)));
            } else if distance == 0 {
                record.fatal = record.fatal.saturating_add(1);
            }
        }
    }

    /// Notes that the run went this way at a site. To do so more often than any run before is novel too.
    pub fn pass(&mut self, site: Site, way: usize) {
        let site = site.and(way);
        let count = self.passes.entry(site).or_default();
        *count += 1;
        if *count == 3 || count.is_power_of_two() {
            let feature = site.and(*count as usize).and(usize::from(self.is_second));
            self.is_novel |= self.experience.reached.insert(feature);
        }
    }

    /// Notes how far apart two integers were that the code compared, so that later plays can close in.
    pub fn approach(&mut self, site: Site, distance: u64) {
        let nearest = self.experience.nearest.entry(site).or_insert(u64::MAX);
        self.is_novel |= distance < *nearest;
        if (1..*nearest).contains(&distance) && *nearest < u64::MAX {
            self.closer = Some(site);
        }
        *nearest = distance.min(*nearest);
    }

    fn scripted(&mut self, site: Site) -> Option<Answer> {
        self.script.get_mut(&site)?.pop_front()
    }

    /// One of several options, which have these weights before anything is learnt.
    pub fn choose(&mut self, site: Site, weights: &[u32]) -> Result<usize, Overasked> {
        let mut weights: SmallVec<[u32; 16]> = weights.into();
        let option = match self.scripted(site) {
            Some(Answer::Option(option)) if weights.get(usize::from(option)).is_some_and(|w| *w > 0) => {
                usize::from(option)
            }
            Some(Answer::Not(option)) if weights.iter().filter(|weight| **weight > 0).count() > 1 => {
                weights.iter_mut().skip(option.into()).take(1).for_each(|weight| *weight = 0);
                weighted(&weights, &mut self.rng)
            }
            _ => self.improvise(site, &mut weights)?,
        };
        self.tape.push((site, Answer::Option(option as u8)));
        self.pass(site, 32 + option);
        Ok(option)
    }

    fn improvise(&mut self, site: Site, weights: &mut [u32]) -> Result<usize, Overasked> {
        let Temper { size, habits, is_reckless, is_stubborn } = self.temper;
        let is_stubborn = is_stubborn && self.is_second;
        let visits = self.visits.entry(site).or_default();
        visits.count += 1;
        if visits.count > MAX_VISITS + if is_stubborn { size } else { 8 * size } {
            return Err(Overasked);
        }
        let habit = visits.habit;
        let record =
            |option: usize| self.experience.records.get(&site.and(option)).copied().unwrap_or_default();
        if visits.count > size && !is_stubborn {
            let options = (0..weights.len()).filter(|&option| weights[option] > 0);
            let way_out = options.min_by_key(|&option| {
                let Record { taken, shortest, .. } = record(option);
                let unproven = if self.rng.u32(..=taken) == 0 { 0 } else { u32::MAX };
                (shortest.unwrap_or(unproven), Some(option) == habit, self.rng.u8(..))
            });
            return Ok(way_out.unwrap_or(0));
        }
        if let Some(option) = habit.filter(|&option| weights.get(option).is_some_and(|weight| *weight > 0)) {
            return Ok(option);
        }
        for (option, weight) in weights.iter_mut().enumerate().filter(|_| !is_reckless) {
            let Record { taken, fatal, .. } = record(option);
            let survival = 64 * (u64::from(taken - fatal) + 1) / (u64::from(taken) + 1);
            *weight *= 1 + survival as u32;
        }
        let option = weighted(weights, &mut self.rng);
        if visits.count == 1 && self.rng.u8(..8) < habits {
            visits.habit = Some(option);
        }
        Ok(option)
    }

    /// Randomness for making a value. A script gives the same again.
    pub fn dice(&mut self, site: Site) -> Rng {
        let site = site.and(63);
        let seed = match self.scripted(site) {
            Some(Answer::Seed(seed)) => seed,
            _ => self.rng.u32(..),
        };
        self.tape.push((site, Answer::Seed(seed)));
        Rng::with_seed(seed.into())
    }
}

pub fn weighted(weights: &[u32], rng: &mut Rng) -> usize {
    let mut left = below(weights.iter().sum::<u32>() as usize, rng) as u32;
    let is_hit = |weight: &u32| left.checked_sub(*weight).map(|rest| left = rest).is_none();
    weights.iter().position(is_hit).unwrap_or(0)
}

pub fn pick<'a, T>(items: &'a [T], rng: &mut Rng) -> Option<&'a T> {
    // Not `usize`, whose stream depends on the platform.
    items.get(rng.u32(..items.len().max(1) as u32) as usize)
}

pub fn below(limit: usize, rng: &mut Rng) -> usize {
    rng.u32(..limit.max(1) as u32) as usize
}
