//! The stepper on Erlang source.

use serde_json::{Value, json};

use crate::Sandbox;

const SHOP: &str = "-module(shop).
-export([total/1, safe/1]).
total(Items) ->
    Sum = sum(Items, 0),
    Tax = Sum div 10,
    lists:map(fun(Part) ->
        Part + Tax
    end, [Sum]).
sum([], Acc) -> Acc;
sum([{Price, Count} | _], _) when Count > 9 -> throw({bulk, Price});
sum([{Price, _Count} | Rest], Acc) ->
    sum(Rest, Acc + Price).
safe(Items) ->
    try total(Items)
    catch Why ->
        {error, Why}
    end.
";

/// The answers of the stepper to these entries, whose transcript must also replay with no Erlang.
fn steps(entries: &str) -> Vec<Value> {
    let sandbox = Sandbox::with_erlang();
    sandbox.write("shop.erl", SHOP);
    sandbox.write("s.ciu", &format!(":load shop.erl\n{entries}"));
    let done = sandbox.ciu(&["run", "--json", "--record", "s.ron", "s.ciu"]);
    assert_eq!(done.status, 0, "{}{}", done.stdout, done.stderr);
    assert_eq!(Sandbox::without_erlang().ciu(&["replay", sandbox.path("s.ron").to_str().unwrap()]).status, 0);
    done.objects("step")
}

fn lines(steps: &[Value]) -> Vec<u64> {
    steps.iter().map(|step| step["source"]["line"].as_u64().unwrap()).collect()
}

#[test]
#[ignore = "needs Erlang"]
fn it_goes_by_lines_and_shows_the_variables_that_are_in_scope() {
    let seen = steps(&format!(":debug shop:total([{{20, 1}}])\n{}:back 2", ":step\n".repeat(8)));
    assert_eq!(lines(&seen), [3, 4, 11, 12, 9, 5, 6, 6, 7, 6]);
    // Those of the clause whose guard failed are gone.
    assert_eq!(seen[2]["variables"], json!({"Price": "20", "_Count": "1", "Rest": "[]", "Acc": "0"}));
    assert_eq!((&seen[4]["variables"], &seen[4]["result"]["value"]), (&json!({"Acc": "20"}), &json!("20")));
    assert_eq!(
        seen[4]["callers"],
        json!([{"function": "shop:total/1", "source": {"module": "shop", "line": 4}}])
    );
    assert_eq!(seen[8]["variables"], json!({"Items": "[{20,1}]", "Sum": "20", "Tax": "2", "Part": "20"}));
    assert_eq!(seen[9]["step"], seen[6]["step"]);
}

#[test]
#[ignore = "needs Erlang"]
fn over_and_out_pass_calls_but_not_breakpoints() {
    let call = ":debug shop:total([{20, 1}, {500, 1}])";
    assert_eq!(lines(&steps(&format!("{call}\n:over\n:over\n:over"))), [3, 4, 5, 6]);
    let seen = steps(&format!("{call}\n:step 2\n:out\n:step\n:out"));
    assert_eq!([&seen[2]["result"]["value"], &seen[4]["result"]["value"]], ["520", "[572]"]);

    let seen = steps(&format!(":break shop:12\n{call}\n:out\n:continue\n:undo\n{call}\n:continue"));
    assert_eq!([&seen[1]["variables"]["Acc"], &seen[2]["variables"]["Acc"]], ["0", "20"]);
    assert_eq!(seen[4]["value"], "[572]");
}

#[test]
#[ignore = "needs Erlang"]
fn an_exception_is_followed_to_its_handler() {
    let seen =
        steps(":break shop:10\n:debug shop:safe([{20, 10}])\n:continue\n:out\n:step\n:step\n:step --core");
    assert_eq!(lines(&seen[..5]), [13, 10, 10, 4, 15]);
    assert_eq!(seen[3]["result"]["reason"], "{bulk,20}");
    assert_eq!(seen[5]["step"].as_u64(), seen[4]["step"].as_u64().map(|step| step + 1));
    assert!(seen[5].get("variables").is_none());
}

#[test]
#[ignore = "needs Erlang"]
fn what_could_never_stop_a_run_is_refused() {
    let sandbox = Sandbox::with_erlang();
    sandbox.write("shop.erl", SHOP);
    for (entry, message) in [
        (":break shop:17", "the nearest such line is 16"),
        (":break shp:4", "did you mean `shop`?"),
        (":break 4", "a module and a line"),
        (":break off shop:4", "no breakpoint at shop:4"),
        (":step shop:total([])\n:over", "no run is following its source"),
    ] {
        sandbox.write("s.ciu", &format!(":load shop.erl\n{entry}"));
        sandbox.ciu(&["run", "s.ciu"]).assert_refused(message);
    }
}
