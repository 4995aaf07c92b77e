//! Draws programs from a grammar whose forks mark where two versions may part. `docs/audit.md` has the notation.

use std::collections::HashMap;
use std::rc::Rc;

use fastrand::Rng;

use super::Result;

#[derive(Default)]
struct Sort {
    /// A variable in scope may stand for this sort if its name starts with one of these.
    initials: String,
    productions: Vec<String>,
}

pub struct Grammar(HashMap<&'static str, Sort>);

/// A program with its forks still open.
#[derive(Clone)]
pub enum Draft {
    Text(String),
    /// A name that is made unique each time that its production is written out.
    Local {
        name: String,
        production: usize,
    },
    Production {
        id: usize,
        parts: Rc<[Draft]>,
    },
    Fork {
        id: usize,
        ways: Vec<Vec<Draft>>,
    },
}

/// What may stand for a hole, each with the initial that gives its sorts.
pub type Scope = Vec<(char, Draft)>;

impl Grammar {
    /// Sections of the same name add up, so one file can extend another.
    pub fn new(files: &[&'static str]) -> Result<Self> {
        let (mut sorts, mut name) = (HashMap::<_, Sort>::new(), None);
        let lines = files.iter().flat_map(|file| file.lines());
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('%')) {
            if let Some(header) = line.strip_prefix("== ") {
                let mut words = header.split_whitespace();
                name = words.next();
                sorts.entry(name.ok_or("a section has no name")?).or_default().initials.extend(words);
                continue;
            }
            let productions =
                &mut sorts.entry(name.ok_or("a line is in no section")?).or_default().productions;
            match (line.strip_prefix("  "), productions.last_mut()) {
                (Some(more), Some(last)) => last.extend(["\n", more]),
                _ => productions.push(line.to_owned()),
            }
        }
        Ok(Self(sorts))
    }

    /// The lines of a section, as they stand.
    pub fn lines(&self, sort: &str) -> &[String] {
        self.0.get(sort).map_or(&[], |sort| &sort.productions)
    }

    /// Below `depth` productions, holes are filled with variables and constants where there are any.
    pub fn draft(&self, sort: &str, scope: &Scope, depth: u32, rng: &mut Rng) -> Result<Draft> {
        Drawing { grammar: self, rng, ids: 0 }.sort(sort, scope, depth)
    }
}

struct Drawing<'a> {
    grammar: &'a Grammar,
    rng: &'a mut Rng,
    ids: usize,
}

/// One use of a production.
struct Use<'a> {
    id: usize,
    scope: &'a Scope,
    depth: u32,
    /// The numbered holes that have been filled.
    shared: HashMap<&'a str, Draft>,
}

impl Drawing<'_> {
    fn id(&mut self) -> usize {
        self.ids += 1;
        self.ids
    }

    fn sort(&mut self, name: &str, scope: &Scope, depth: u32) -> Result<Draft> {
        let sort = self.grammar.0.get(name).ok_or_else(|| format!("the grammar has no section `{name}`"))?;
        let variables: Vec<_> =
            scope.iter().filter(|(initial, _)| sort.initials.contains(*initial)).collect();
        let share_of_variables = if depth == 0 { 0.8 } else { 0.25 };
        if (sort.productions.is_empty() || self.rng.f32() < share_of_variables)
            && let Some((_, variable)) = self.rng.choice(variables)
        {
            return Ok(variable.clone());
        }
        let leaves: Vec<_> =
            sort.productions.iter().filter(|text| depth == 0 && !text.contains('$')).collect();
        let production = self.rng.choice(leaves).or_else(|| self.rng.choice(&sort.productions));
        let mut text = production.ok_or_else(|| format!("nothing can stand for `{name}`"))?.as_str();
        let mut context =
            Use { id: self.id(), scope, depth: depth.saturating_sub(1), shared: HashMap::new() };
        let parts = self.parts(&mut text, &mut context)?;
        match text {
            "" => Ok(Draft::Production { id: context.id, parts: parts.into() }),
            _ => Err(format!("a fork of `{name}` is not opened before: {text}").into()),
        }
    }

    /// Reads up to the end of the text, or of a fork's way.
    fn parts<'a>(&mut self, text: &mut &'a str, context: &mut Use<'a>) -> Result<Vec<Draft>> {
        let mut parts = Vec::new();
        while !text.is_empty() && !text.starts_with(['¦', '»']) {
            parts.push(if skip(text, '$') {
                self.hole(text, context)?
            } else if skip(text, '«') {
                let mut ways = vec![self.parts(text, context)?];
                while skip(text, '¦') {
                    ways.push(self.parts(text, context)?);
                }
                if !skip(text, '»') || ways.len() < 2 {
                    return Err("a fork needs two ways and a closing »".into());
                }
                Draft::Fork { id: self.id(), ways }
            } else if text.starts_with(is_word) {
                name(text, context.id)
            } else {
                Draft::Text(take(text, |c| !is_word(c) && !"$«¦»".contains(c)).to_owned())
            });
        }
        Ok(parts)
    }

    fn hole<'a>(&mut self, text: &mut &'a str, context: &mut Use<'a>) -> Result<Draft> {
        let (label, mut scope) = (take(text, is_word), context.scope.clone());
        if skip(text, '<') {
            while let Some(initial) = text.chars().next().filter(|&c| is_word(c)) {
                scope.push((initial, name(text, context.id)));
                take(text, |c| ", ".contains(c));
            }
            if !skip(text, '>') {
                return Err(format!("the variables of `${label}` need a closing >").into());
            }
        }
        if let Some(filled) = context.shared.get(label) {
            return Ok(filled.clone());
        }
        let sort = label.trim_end_matches(|c: char| c.is_ascii_digit());
        let filled = self.sort(sort, &scope, context.depth)?;
        if sort != label {
            context.shared.insert(label, filled.clone());
        }
        Ok(filled)
    }
}

fn name(text: &mut &str, production: usize) -> Draft {
    let name = take(text, is_word).to_owned();
    if skip(text, '^') { Draft::Local { name, production } } else { Draft::Text(name) }
}

pub fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Removes the longest start of `text` whose characters all pass, and gives it.
pub fn take<'a>(text: &mut &'a str, passes: impl Fn(char) -> bool) -> &'a str {
    let (taken, rest) = text.split_at(text.find(|c| !passes(c)).unwrap_or(text.len()));
    *text = rest;
    taken
}

fn skip(text: &mut &str, mark: char) -> bool {
    text.strip_prefix(mark).map(|rest| *text = rest).is_some()
}
