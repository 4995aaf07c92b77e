//! The manual of the tactics.

pub struct Help {
    pub name: &'static str,
    pub usage: &'static str,
    /// What it does to the first goal.
    pub effect: &'static str,
    /// When it fails.
    pub failure: &'static str,
    pub example: &'static str,
}

pub const HELP: &[Help] = &[
    Help {
        name: "simplify",
        usage: "simplify",
        effect: "Runs the facts and the goal as far as the known shapes of values allow, splits where a run \
                 is waiting on a test, and closes the cases that this settles.",
        failure: "Nothing can run any further.",
        example: "simplify",
    },
    Help {
        name: "step",
        usage: "step N | left | right",
        effect: "Runs fact N, the newest fact (left) or the goal (right) up to its next call or test. A call \
                 in a fact becomes a fact of its own; a call in the goal takes its result from a fact.",
        failure: "The run is waiting on a test, or on a call that is not known to end.",
        example: "step right",
    },
    Help {
        name: "unfold",
        usage: "unfold N | left | right",
        effect: "Enters the next call of fact N, of the newest fact (left) or of the goal (right), and splits \
                 on the tests in its body.",
        failure: "The next thing to do there is not a call of a function with a body.",
        example: "unfold 2",
    },
    Help {
        name: "split",
        usage: "split VALUE [= PATTERN]",
        effect: "Makes a goal for each kind of value: integer, [], cons, and the rest. With a pattern, one \
                 goal where the value matches and one where it does not.",
        failure: "The answer is known already.",
        example: "split Xs = [_ | _]",
    },
    Help {
        name: "induct",
        usage: "induct N | VALUE",
        effect: "Induction on the run of fact N, which is unfolded, or on the size of a value. The goal as it \
                 stands becomes the hypothesis `ih`, for shorter runs or smaller values.",
        failure: "There is no such fact, or it is not a call of a function with a body.",
        example: "induct 1",
    },
    Help {
        name: "coinduct",
        usage: "coinduct",
        effect: "Makes the goal the hypothesis `ih`, which closes goals of the same form once a pair of \
                 functions has been applied.",
        failure: "The goal does not ask for a similar value.",
        example: "coinduct",
    },
    Help {
        name: "call",
        usage: "call",
        effect: "Applies both functions to the same fresh arguments.",
        failure: "The goal does not compare two functions.",
        example: "call",
    },
    Help {
        name: "least",
        usage: "least",
        effect: "Fixed-point induction: as `call`, with the upper function put for the lower one's recursive \
                 uses of itself.",
        failure: "The goal does not compare two functions, or the lower one has no body.",
        example: "least",
    },
    Help {
        name: "congruence",
        usage: "congruence [N]",
        effect: "Compares two lists or tuples part by part. Where the goal waits on a call, takes its result \
                 from fact N, and asks to show the fact's function and arguments below the goal's.",
        failure: "The values differ in shape, or no fact is a call with as many arguments.",
        example: "congruence 3",
    },
    Help {
        name: "rewrite",
        usage: "rewrite NAME [with X := VALUE, ...]",
        effect: "Uses a theorem, a lemma or the hypothesis `ih`, in either direction: where one side is among \
                 the facts and the conditions hold, the other side becomes a fact with the same result.",
        failure: "No instance fits, its conditions do not follow, or the hypothesis is not smaller there.",
        example: "rewrite append_nil with Xs := T_3",
    },
    Help {
        name: "via",
        usage: "via EXPRESSION",
        effect: "Goes through a middle term: first show that it gives the wanted result, then go on with that \
                 as a fact.",
        failure: "It names something that is not in Γ.",
        example: "via append(reverse(Xs), [])",
    },
    Help {
        name: "have",
        usage: "have EXPRESSION",
        effect: "First show that the expression ends, then go on with that as a fact.",
        failure: "It names something that is not in Γ.",
        example: "have list(R_4)",
    },
    Help {
        name: "generalise",
        usage: "generalise VALUE",
        effect: "Puts a fresh unknown for the value in the arguments of calls and in the result wanted. For an \
                 unknown that is the result of a call, forgets that call. Earlier hypotheses are left behind.",
        failure: "The value does not occur there.",
        example: "generalise [H_2]",
    },
    Help {
        name: "forget",
        usage: "forget N, ...",
        effect: "Drops facts, so that a later induction hypothesis does not ask for them. Earlier hypotheses \
                 are left behind.",
        failure: "There is no such fact.",
        example: "forget 1, 4",
    },
    Help {
        name: "lemma",
        usage: "lemma NAME: GOAL",
        effect: "States a goal with a scope of its own, to be proved first. `rewrite` and `auto` can then use it.",
        failure: "The name is taken.",
        example: "lemma nil: append(Ys, []) === Ys when list(Ys)",
    },
    Help {
        name: "auto",
        usage: "auto",
        effect: "Searches for a proof as `:ciu` does, with the hypotheses, lemmas and theorems at hand.",
        failure: "It finds none within the budget.",
        example: "auto",
    },
    Help {
        name: "counterexample",
        usage: "counterexample",
        effect: "Looks for values under which the facts hold and the goal does not. It changes nothing.",
        failure: "Never; finding none proves nothing.",
        example: "counterexample",
    },
];
