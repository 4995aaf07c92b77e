//! Answers as JSON, one object each. Other programs rely on these fields, so they are only ever added to.

use serde_json::{Value, json};

use super::relations::{arity_headline, caveat, coincidence, naive_grounds, relation_name, sort_name};
use super::source::function_name;
use super::{Look, answer_text, warning_text};
use crate::failure::Failure;
use crate::inquiry::{Counterexample, Verdict};
use crate::machine::{Effect, Obstacle};
use crate::project;
use crate::relations::{Arities, Judgement, Naive, Notion, Sort};
use crate::session::{Answer, Event, Names, Statement, Superseded};
use crate::stepper::{Configuration, Divergence, Evaluation, Outcome, Place, SourceView, Trace};
use crate::syntax::{self, Printer, Strings, TooLarge};
use crate::term::{Dialect, Head, Location, Name, Side, Substitution, Symbol, Term};

type Written<T = Value> = Result<T, TooLarge>;

/// `None` for an answer that has nothing to say.
pub fn answer(event: &Event) -> Result<Option<Value>, Failure> {
    let json = Json { names: event.session.names() };
    let text = |answer: &Answer| answer_text(answer, event.session, Look::PLAIN);
    let object = json.answer(event.answer, &text).map_err(|too_large| Failure::bad(too_large.to_string()))?;
    let superseded: Vec<_> = event.session.superseded().iter().map(superseded).collect();
    let warnings: Vec<_> =
        event.session.warnings().iter().map(|warning| json!(warning_text(warning))).collect();
    let [superseded, warnings] = [superseded, warnings].map(|all| Some(all).filter(|all| !all.is_empty()));
    let warnings = json!({"superseded": superseded, "warnings": warnings});
    Ok(object.map(|object| merged(object, warnings)).map(|object| match event.entry.file {
        Some(file) => merged(object, json!({"file": file, "line": event.entry.line})),
        None => object,
    }))
}

fn superseded(Superseded { name, definitions, theorems }: &Superseded) -> Value {
    let texts = |names: &[Symbol]| names.iter().map(Symbol::as_str).collect::<Vec<_>>();
    json!({"name": name.to_string(), "definitions": texts(definitions), "theorems": texts(theorems)})
}

pub fn failure(failure: &Failure) -> Value {
    let mut object = json!({"kind": "error", "message": failure.diagnostic.message});
    let file = failure.source.as_ref().and_then(|source| source.file.as_ref());
    if let Some((line, column)) = failure.position() {
        object = merged(object, json!({"line": line, "column": column}));
    }
    let optional = [
        ("file", json!(file)),
        ("entry", json!(failure.entry)),
        (
            "label",
            json!(failure.diagnostic.labels.first().map(|label| &label.text).filter(|text| !text.is_empty())),
        ),
        ("notes", json!(Some(&failure.notes).filter(|notes| !notes.is_empty()))),
        ("hint", json!(failure.diagnostic.hint)),
    ];
    merged(object, Value::Object(optional.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()))
}

/// One line with no control character in it, not even those that JSON allows.
pub fn line(object: &Value) -> String {
    let text = object.to_string();
    if syntax::printable(&text) == text {
        return text + "\n";
    }
    let escaped =
        |letter: char| match syntax::printable(letter.encode_utf8(&mut [0; 4])).len() == letter.len_utf8() {
            true => letter.to_string(),
            false => format!("\\u{:04x}", u32::from(letter)),
        };
    text.chars().map(escaped).collect::<String>() + "\n"
}

/// The fields of both objects, but for those of `more` that are null.
fn merged(mut object: Value, more: Value) -> Value {
    if let (Some(fields), Value::Object(more)) = (object.as_object_mut(), more) {
        fields.extend(more.into_iter().filter(|(_, value)| !value.is_null()));
    }
    object
}

fn texts(names: &[Name]) -> Vec<String> {
    names.iter().map(Name::to_string).collect()
}

struct Json<'a> {
    names: Names<'a>,
}

impl Json<'_> {
    fn answer(&self, answer: &Answer, text_of: &dyn Fn(&Answer) -> String) -> Written<Option<Value>> {
        let text = || text_of(answer);
        let kind = |kind: &str, fields| merged(json!({"kind": kind}), fields);
        Ok(Some(match answer {
            Answer::Defined { binding, .. } => kind("def", json!({"name": binding.name.to_string()})),
            Answer::Definitions { own, prelude } => {
                let own: Vec<_> = own.iter().map(|binding| binding.name).collect();
                kind("defs", json!({"names": texts(&own), "prelude": texts(prelude)}))
            }
            Answer::Shown(found) => {
                let names: Vec<_> = found.iter().map(|(binding, _)| binding.name).collect();
                kind("defs", json!({"names": texts(&names), "text": text()}))
            }
            Answer::Scope { names, .. } => kind("scope", json!({"scope": texts(names)})),
            Answer::Scoping(scoping) => {
                let judgement = |row: &crate::relations::Scoped| {
                    let sort = if row.as_value { "value" } else { "expression" };
                    Ok(
                        json!({"depth": row.depth, "bound": texts(&row.bound), "sort": sort, "term": self.term(&row.term)?, "rule": row.rule}),
                    )
                };
                let derivation: Vec<_> = scoping.derivation.iter().map(judgement).collect::<Written<_>>()?;
                let (scope, missing) = (texts(&scoping.scope), texts(&scoping.missing));
                kind(
                    "scoping",
                    json!({"holds": missing.is_empty(), "scope": scope, "missing": missing, "derivation": derivation}),
                )
            }
            Answer::Substituted { result, from, to, .. } => {
                kind("subst", json!({"result": self.term(result)?, "from": texts(from), "to": texts(to)}))
            }
            Answer::Evaluated(end) => kind("eval", self.evaluation(end)?),
            Answer::Stepped { at, outcome } => {
                let outcome = outcome.as_ref().map(|outcome| self.outcome(outcome)).transpose()?;
                let source = at.source.as_deref().map(|view| self.in_source(view)).transpose()?;
                let step = merged(kind("step", self.configuration(at)?), source.unwrap_or_default());
                merged(step, outcome.unwrap_or_default())
            }
            Answer::Breakpoints { lines, .. } => kind(
                "breakpoints",
                json!({"lines": lines.iter().copied().map(source_line).collect::<Vec<_>>()}),
            ),
            Answer::Traced(trace) => kind("trace", self.trace(trace)?),
            Answer::Termination(trace) => kind("terminates", self.trace(trace)?),
            Answer::Calls { calls, omitted, end } => {
                let call = |call: &crate::stepper::Call| {
                    let result = call.result.as_ref().map(|result| self.result(result)).transpose()?;
                    Ok(merged(
                        json!({"depth": call.depth, "tail": call.is_tail, "call": self.term(&call.call)?}),
                        result.unwrap_or_default(),
                    ))
                };
                let calls: Vec<_> = calls.iter().map(call).collect::<Written<_>>()?;
                merged(kind("calls", self.evaluation(end)?), json!({"calls": calls, "omitted": omitted}))
            }
            Answer::Judged(judgement) => kind("goal", self.judgement(judgement)?),
            Answer::Compared(comparison) => {
                let mut relations: Vec<_> =
                    comparison.precise.iter().map(|each| self.judgement(each)).collect::<Written<_>>()?;
                relations.push(self.naive("naive-behavioural", &comparison.naive_behavioural)?);
                relations.push(self.naive("naive-contextual", &comparison.naive_contextual)?);
                kind(
                    if comparison.precise.is_empty() { "naive" } else { "compare" },
                    json!({"relations": relations}),
                )
            }
            Answer::Explained { statement, .. } => {
                merged(kind("why", self.statement(statement)?), json!({"text": text()}))
            }
            Answer::Proving { proof: Some(proof), .. } => {
                kind("proof", json!({"name": proof.name, "goals": proof.open, "text": text()}))
            }
            Answer::Established(statement) => kind("theorem", self.statement(statement)?),
            Answer::Aborted(name) => kind("abort", json!({"name": name})),
            Answer::Theorems(statements) => {
                let theorems: Vec<_> =
                    statements.iter().map(|each| self.statement(each)).collect::<Written<_>>()?;
                kind("theorems", json!({"theorems": theorems}))
            }
            Answer::LoadedScript { path, entries, proof } => kind(
                "load",
                json!({"path": path, "entries": entries, "open": proof.as_ref().map(|it| &it.name)}),
            ),
            Answer::Reloaded { dropped, proof } => {
                kind("reload", json!({"dropped": dropped, "open": proof.as_ref().map(|it| &it.name)}))
            }
            Answer::LoadedModules(modules, notices) => {
                let module =
                    |(name, exports): &(Symbol, _)| json!({"module": name.as_str(), "exports": exports});
                kind(
                    "load",
                    json!({"modules": modules.iter().map(module).collect::<Vec<_>>(), "notices": notices.iter().map(notice).collect::<Vec<_>>()}),
                )
            }
            Answer::Dialect { dialect, .. } => kind("dialect", json!({"dialect": dialect.name()})),
            Answer::Settings { rows, .. } => {
                let settings: serde_json::Map<_, _> =
                    rows.iter().map(|(name, value, _)| ((*name).to_owned(), json!(value))).collect();
                kind("set", json!({"settings": settings}))
            }
            Answer::Undone { entry, .. } => kind("undo", json!({"entry": entry})),
            Answer::Reset => kind("reset", Value::Null),
            Answer::Saved { path, entries } => kind("save", json!({"path": path, "entries": entries})),
            Answer::Replayed { path, entries, corrected } => replayed(path, *entries, *corrected),
            Answer::Corrected(notice) => {
                let today = match &notice.today {
                    Ok(today) => json!({"today": self.answer(today, text_of)?}),
                    Err(why) => json!({"left_out": why}),
                };
                let origin =
                    notice.depends_on.as_ref().map(|(entry, path)| json!({"entry": entry, "path": path}));
                let place = json!({"entry": notice.entry, "path": notice.path, "text": notice.text});
                let grounds = json!({"stored": notice.stored, "why": notice.why, "depends_on": origin});
                [grounds, today].into_iter().fold(kind("correction", place), merged)
            }
            Answer::Help(_) => kind("help", json!({"text": text()})),
            Answer::Proving { proof: None, .. } | Answer::Quit => return Ok(None),
        }))
    }

    fn print<T>(&self, dialect: Dialect, print: impl FnOnce(Printer) -> T) -> T {
        let name_of = |function: &Term| self.names.own_name_of(function);
        print(Printer { names: Some(&name_of), ..Printer::new(dialect) })
    }

    fn term(&self, term: &Term) -> Written<String> {
        self.print(self.names.dialect, |printer| printer.term(term)).map(|text| text.to_string())
    }

    fn value(&self, value: &Term) -> Written<String> {
        match self.names.dialect {
            Dialect::Erlang if value.is_closed() => syntax::erlang_value(value, Strings::On),
            _ => self.term(value),
        }
    }

    /// A value, or an exception in flight.
    fn result(&self, result: &Term) -> Written {
        self.outcome(&match result.view() {
            (Head::Outcome, [class, reason]) => {
                Outcome::Exception { class: class.clone(), reason: reason.clone() }
            }
            _ => Outcome::Value(result.clone()),
        })
    }

    fn outcome(&self, outcome: &Outcome) -> Written {
        Ok(match outcome {
            Outcome::Value(value) => json!({"outcome": "value", "value": self.value(value)?}),
            Outcome::Exception { class, reason } => {
                json!({"outcome": "exception", "class": self.value(class)?, "reason": self.value(reason)?})
            }
            Outcome::Stuck { frame, value } => merged(
                json!({"outcome": "stuck"}),
                json!({"frame": self.term(frame).ok(), "meets": self.term(value).ok()}),
            ),
            Outcome::Diverges(Divergence::Repeats { .. }) => {
                json!({"outcome": "diverges", "because": "repeats"})
            }
            Outcome::Diverges(Divergence::Proved(_)) => json!({"outcome": "diverges", "because": "proof"}),
            Outcome::Blocked(Obstacle::Needs(name)) => json!({"outcome": "open", "needs": name.to_string()}),
            Outcome::Blocked(Obstacle::Unsupported(construct)) => {
                json!({"outcome": "unsupported", "construct": construct})
            }
            Outcome::Blocked(Obstacle::NotLoaded(mfa)) => {
                json!({"outcome": "unsupported", "construct": format!("{mfa}, whose module is not loaded")})
            }
            Outcome::OutOfFuel => json!({"outcome": "out-of-fuel"}),
            Outcome::OutOfMemory => json!({"outcome": "out-of-memory"}),
            Outcome::Interrupted => json!({"outcome": "interrupted"}),
        })
    }

    fn effects(&self, effects: &[Effect]) -> Written<Option<Vec<Value>>> {
        let effect = |effect: &Effect| {
            Ok(match effect {
                Effect::Output(text) => json!({"effect": "output", "text": text}),
                Effect::Send(message) => json!({"effect": "send", "message": self.value(message)?}),
                Effect::Put(key, value) => {
                    json!({"effect": "put", "key": self.value(key)?, "value": self.value(value)?})
                }
                Effect::Erase(key) => json!({"effect": "erase", "key": self.value(key)?}),
            })
        };
        (!effects.is_empty()).then(|| effects.iter().map(effect).collect()).transpose()
    }

    fn evaluation(&self, end: &Evaluation) -> Written {
        Ok(merged(
            self.outcome(&end.outcome)?,
            json!({"steps": end.steps, "effects": self.effects(&end.effects)?}),
        ))
    }

    fn configuration(&self, at: &Configuration) -> Written {
        let frames: Vec<_> = at.frames.iter().map(|frame| self.term(frame)).collect::<Written<_>>()?;
        let source = at.location.map(source_line);
        Ok(merged(
            json!({"step": at.step, "focus": self.term(&at.focus)?, "stack": frames, "depth": at.depth}),
            json!({"rule": at.rule.map(|rule| rule.name()), "effects": self.effects(&at.effects)?, "source": source}),
        ))
    }

    fn in_source(&self, view: &SourceView) -> Written {
        let place =
            |place: &Place| json!({"function": function_name(place), "source": source_line(place.line)});
        let variables =
            view.variables.iter().map(|(name, value)| Ok((name.to_string(), json!(self.term(value)?))));
        let variables: serde_json::Map<_, _> = variables.collect::<Written<_>>()?;
        let result = view.result.as_ref().map(|result| self.result(result)).transpose()?;
        let callers: Vec<_> = view.callers.iter().map(place).collect();
        Ok(merged(place(&view.place), json!({"variables": variables, "result": result, "callers": callers})))
    }

    fn trace(&self, trace: &Trace) -> Written {
        let rows: Vec<_> = trace.rows.iter().map(|row| self.configuration(row)).collect::<Written<_>>()?;
        Ok(merged(self.evaluation(&trace.end)?, json!({"rows": rows})))
    }

    fn substitution(&self, substitution: &Substitution) -> Written<serde_json::Map<String, Value>> {
        substitution.iter().map(|(name, value)| Ok((name.to_string(), json!(self.term(value)?)))).collect()
    }

    fn placement(&self, terminates: Side, substitution: &Substitution, context: &Term) -> Written {
        let values = self.substitution(substitution)?;
        Ok(json!({"terminates": terminates.name(), "substitution": values, "context": self.term(context)?}))
    }

    fn witness(&self, found: &Counterexample) -> Written {
        let runs =
            json!({"left": self.evaluation(&found.left).ok(), "right": self.evaluation(&found.right).ok()});
        Ok(merged(self.placement(found.terminates, &found.substitution, &found.context)?, runs))
    }

    fn judgement(&self, judgement: &Judgement) -> Written {
        let verdict = match &judgement.verdict {
            _ if let Some(arities) = judgement.deciding_arities() => self.arities(arities)?,
            Verdict::Proved(_) => json!({"theorem": judgement.kept_as}),
            Verdict::Refuted(found, converse) => {
                json!({"witness": self.witness(found)?, "converse": converse.as_ref().map(|_| "proved")})
            }
            Verdict::Unknown(unknown) => {
                let suspect = unknown
                    .suspect
                    .as_ref()
                    .map(|it| self.placement(it.terminates, &it.substitution, &it.context));
                let stopped = unknown.stopped.map(|stopped| stopped.to_string());
                json!({"why": stopped, "tried": unknown.tried, "unsupported": unknown.unsupported, "suspect": suspect.and_then(Result::ok)})
            }
        };
        let notion = match &judgement.notion {
            Notion::Contextual { program: Some(program), .. } => json!({"program": self.term(program)?}),
            Notion::Contextual { functions_only: true, .. } => json!({"ciu": "refuted"}),
            Notion::Logical { sort, apart } => {
                let as_expressions =
                    matches!(sort, Sort::Values(_)).then(|| judgement.verdict.ruling().word());
                let apart = apart.map(|apart| json!({"index": apart.index, "least": apart.is_least}));
                merged(json!({"sort": sort_name(sort), "as_expressions": as_expressions}), apart.into())
            }
            Notion::Behavioural(Some(parting)) => json!({"depth": parting.depth}),
            _ => Value::Null,
        };
        let common =
            json!({"verdict": judgement.ruling().word(), "relation": relation_name(&judgement.notion).0});
        let grounds = json!({"by": coincidence(judgement), "note": caveat(judgement), "expected": judgement.expected.map(|expected| expected.word())});
        Ok([verdict, notion, grounds].into_iter().fold(common, merged))
    }

    fn arities(&self, arities: &Arities) -> Written {
        let Arities::Differ(found) = arities else {
            return Ok(json!({"why": arity_headline(arities)}));
        };
        let [left, right] = found.functions();
        let substitution = self.substitution(found.instance())?;
        let functions =
            json!({"substitution": substitution, "left": self.term(left)?, "right": self.term(right)?});
        Ok(json!({"index": 0, "least": true, "arities": functions}))
    }

    fn naive(&self, relation: &str, naive: &Naive) -> Written {
        let grounds = match naive {
            Naive::Holds(_) | Naive::Unknown(_) => json!({"why": naive_grounds(naive)}),
            Naive::Fails(found) => json!({"witness": self.witness(found)?}),
        };
        Ok(merged(json!({"verdict": naive.ruling().word(), "relation": relation}), grounds))
    }

    fn statement(&self, statement: &Statement) -> Written {
        let dialect = statement.goal.observation.dialect;
        let goal = self.print(dialect, |printer| printer.goal(&statement.goal))?.to_string();
        Ok(merged(json!({"goal": goal, "dialect": dialect.name()}), json!({"name": statement.name})))
    }
}

pub fn replayed(path: &str, entries: usize, corrected: usize) -> Value {
    let object = json!({"kind": "replay", "holds": corrected == 0, "path": path, "entries": entries});
    merged(object, json!({"corrected": (corrected > 0).then_some(corrected)}))
}

pub fn notice(notice: &project::Notice) -> Value {
    let topic = match notice.topic {
        project::Topic::Skipped => "skipped",
        project::Topic::Unread => "not-followed",
        project::Topic::Changed => "changed",
        project::Topic::Unbuilt => "not-compiled",
        project::Topic::Release => "release",
    };
    json!({"kind": "notice", "topic": topic, "message": notice.message, "about": notice.about})
}

fn source_line(location: Location) -> Value {
    json!({"module": location.module.as_str(), "line": location.line})
}
