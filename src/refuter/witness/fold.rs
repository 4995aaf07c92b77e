//! Writing a context that does the same thing many times over as a loop.

use crate::machine::{Exhausted, Meter};
use crate::refuter::draft::{self, hole};
use crate::term::{Dialect, Head, Name, Term};

/// Equal frames that become a loop. More writes short runs out, which is plainer but longer.
const MIN_REPEATS: usize = 4;

/// The context with each long run of equal frames as a [`draft::repetition`], if it has one.
pub fn folded(context: &Term, dialect: Dialect, meter: &Meter) -> Result<Option<Term>, Exhausted> {
    let (mut frames, mut rest) = (Vec::new(), context.clone());
    while let Some((frame, outer)) = innermost_frame(&rest) {
        meter.spend(u64::from(outer.size()) / 2)?;
        frames.push((draft::compile(&frame, dialect), frame));
        rest = outer;
    }
    let runs = || frames.chunk_by(|a, b| a.0 == b.0);
    Ok(runs().any(|run| run.len() >= MIN_REPEATS).then(|| {
        rest.plug(&runs().fold(hole(), |inner, run| match run {
            [(_, frame), ..] if run.len() >= MIN_REPEATS => {
                let variable = Term::name(Name::new("V"));
                draft::repetition(run.len(), inner, &variable, frame.plug(&variable))
            }
            _ => run.iter().fold(inner, |inner, (_, frame)| frame.plug(&inner)),
        }))
    }))
}

/// The calls and `case`s that lead to what is evaluated first, the outermost first.
fn spine(draft: &Term) -> Vec<&Term> {
    let is_link = |part: &&Term| matches!(part.head(), Head::Apply | Head::Select) && **part != Term::omega();
    std::iter::successors(Some(draft), |part| part.children().first()).take_while(is_link).collect()
}

/// The first call that a context makes, with the match that finds its callee; and the context around that.
fn innermost_frame(context: &Term) -> Option<(Term, Term)> {
    let around = |links: &[&Term], inner: Term| {
        links.iter().rfold(inner, |inner, link| {
            link.with_children(std::iter::once(inner).chain(link.children()[1..].iter().cloned()))
        })
    };
    let links = spine(context);
    let (first, outer) = links.split_last().filter(|(first, _)| first.children()[0] == hole())?;
    if *first.head() == Head::Apply {
        return Some(((*first).clone(), around(outer, hole())));
    }
    let [(pattern, body)] = <[_; 1]>::try_from(draft::clauses(first)).ok()?;
    let links = spine(&body);
    let (call, later) = links.split_last().filter(|(call, _)| *call.head() == Head::Apply)?;
    let rest = around(outer, around(later, hole()));
    let is_apart = pattern.free_names().into_iter().all(|name| !rest.mentions(name));
    is_apart.then(|| (draft::matching(hole(), vec![(pattern, (*call).clone())]), rest))
}
