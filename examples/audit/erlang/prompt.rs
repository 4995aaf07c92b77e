//! Puts the body of `f` to the prompt, where it must mean what it means in a module.

use serde_json::Value;

use super::super::ciu::{Ciu, text};
use super::super::report::Check;
use super::super::{Report, Result};
use super::beam::{Beam, Question};
use super::pair::Pair;
use super::{CALLS, Mode, PLAIN};

const EVALUATIONS_OF_A_PAIR: usize = 3;

pub fn goals(ciu: &Ciu, pairs: &[Pair], mode: Mode, beam: &mut Beam, report: &mut Report) -> Result<()> {
    let entry = |pair: &Pair| format!(":ciu begin {} end === begin {} end", body(pair, 0), body(pair, 1));
    let (opening, entries): (_, Vec<_>) = (mode.commands(), pairs.iter().map(entry).collect());
    for ((pair, entry), answer) in pairs.iter().zip(&entries).zip(ciu.run(&opening, &entries)?) {
        report.record(&case(pair, &opening, entry), &answer, |answer| {
            if answer["verdict"] == "proved" {
                return beam.check(pair, Question::Agree, &pair.calls(CALLS)?);
            }
            let witness = &answer["witness"];
            let value = |name: &String| witness["substitution"][name].as_str().unwrap_or("0");
            let call = pair.call(&pair.parameters.iter().map(value).collect::<Vec<_>>().join(", "));
            let call = text(witness, "context")?.replace('□', &format!("({call})"));
            beam.check(pair, Question::DifferIfErlang, &[call])
        })?;
    }
    Ok(())
}

pub fn evaluations(ciu: &Ciu, pairs: &[Pair], beam: &mut Beam, report: &mut Report) -> Result<()> {
    let (mut calls, mut entries, opening) = (Vec::new(), Vec::new(), PLAIN.commands());
    for pair in pairs {
        for arguments in pair.arguments(EVALUATIONS_OF_A_PAIR)? {
            entries.push(format!(
                "(fun({}) -> {} end)({arguments})",
                pair.parameters.join(", "),
                body(pair, 0)
            ));
            calls.push((pair, pair.call(&arguments)));
        }
    }
    for (((pair, call), entry), answer) in calls.into_iter().zip(&entries).zip(ciu.run(&opening, &entries)?) {
        report.record(&case(pair, &opening, entry), &answer, |answer| match imitation(answer)? {
            Some(imitation) => beam.check(pair, Question::Imitates, &[call, imitation]),
            None => Ok(Check::Unclear),
        })?;
    }
    Ok(())
}

fn body(pair: &Pair, version: usize) -> String {
    let function = &pair.functions[version];
    function.split_once("->").map_or("", |(_, body)| body).trim().trim_end_matches('.').replace('\n', " ")
}

fn case(pair: &Pair, opening: &[&str], entry: &str) -> String {
    format!("Erlang pair {}\n{}\n{entry}", pair.number, opening.join("\n"))
}

/// Erlang that has the effects and the outcome which an evaluation reports, if that ended.
fn imitation(answer: &Value) -> Result<Option<String>> {
    let mut steps = Vec::new();
    for effect in answer["effects"].as_array().into_iter().flatten() {
        steps.push(match text(effect, "effect")? {
            "output" => format!(
                "io:put_chars({:?})",
                text(effect, "text")?.chars().map(u32::from).collect::<Vec<_>>()
            ),
            "send" => format!("self() ! {}", text(effect, "message")?),
            "put" => format!("put({}, {})", text(effect, "key")?, text(effect, "value")?),
            "erase" => format!("erase({})", text(effect, "key")?),
            _ => return Ok(None),
        });
    }
    steps.push(match text(answer, "outcome")? {
        "value" => text(answer, "value")?.to_owned(),
        "exception" => format!("erlang:raise({}, {}, [])", text(answer, "class")?, text(answer, "reason")?),
        _ => return Ok(None),
    });
    Ok(Some(steps.join(", ").replace("<0.0.0>", "self()")))
}
