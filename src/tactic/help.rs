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
        usage: "step CALL | HYPOTHESIS | N | left | right",
        effect: "Runs a call, the newest fact (left) or the right side up to its next call or test. A call \
                 in a fact becomes a fact of its own; a call on the right takes its result from a fact.",
        failure: "The run is waiting on a test, or on a call that is not known to end.",
        example: "step right",
    },
    Help {
        name: "unfold",
        usage: "unfold CALL | FUNCTION | HYPOTHESIS | N | left | right",
        effect: "Replaces a call by the function's body, and splits on the tests in it. The call must be \
                 known to end, or be the next one on the right side.",
        failure: "It is neither, or its function has no body.",
        example: "unfold append(L, R)",
    },
    Help {
        name: "split",
        usage: "split VALUE [= PATTERN]",
        effect: "Makes a goal for each kind of value: integer, [], cons, and the rest. With a pattern, one \
                 goal where the value matches and one where it does not. The value may be that of a call \
                 which is known to end.",
        failure: "The answer is known already.",
        example: "split Xs = [_ | _]",
    },
    Help {
        name: "induct",
        usage: "induct CALL | FUNCTION | HYPOTHESIS | N | VALUE",
        effect: "Induction on the run of a call, which is unfolded, or on the size of a value. The goal as \
                 it stands becomes the hypothesis `ih`, for all values of its variables that give a shorter \
                 run or a smaller value.",
        failure: "The call is not known to end, or its function has no body.",
        example: "induct list(L)",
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
        usage: "congruence [THEOREM | CALL | HYPOTHESIS | N]",
        effect: "Compares the two sides part by part. With a theorem `a === b`, closes a goal `W(a) === \
                 W(b)`, also where the part is inside a function. Where the right side waits on a call, \
                 takes its result from a call that is known to end, and asks to show that call's function \
                 and arguments below its own.",
        failure: "The sides differ elsewhere too, or a condition of the theorem cannot be shown.",
        example: "congruence append_nil",
    },
    Help {
        name: "rewrite",
        usage: "rewrite NAME [with X := VALUE, ...]",
        effect: "Uses a theorem, a lemma or the hypothesis `ih`, in either direction. Where one side is \
                 known to end and the conditions hold, the other side ends with the same result. Other \
                 theorems may show the conditions.",
        failure: "No instance fits, or it lacks a premise, which is then named.",
        example: "rewrite append_nil with Xs := reverse(T)",
    },
    Help {
        name: "calc",
        usage: "calc A = B [by NAME, ...] = C [by hand] ...",
        effect: "Shows a chain of equations, link by link. The automation closes a link, with the theorems \
                 after `by` if there are any; `by hand` leaves it as a goal. A link may be `<=`. One end \
                 must be known to end. If the chain does not close the goal, it becomes a hypothesis. \
                 Indent any further lines.",
        failure: "A link cannot be shown. It is named, with values that refute it or the premise that it \
                 lacked.",
        example: "calc sum(reverse([H | T])) = sum(reverse(T)) + H = sum(T) + H by ih",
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
        example: "have list(reverse(T))",
    },
    Help {
        name: "generalise",
        usage: "generalise VALUE",
        effect: "Puts a fresh unknown for the value in the arguments of calls and in the result wanted. For an \
                 unknown that is the result of a call, forgets that call. Earlier hypotheses are left behind.",
        failure: "The value does not occur there.",
        example: "generalise [H]",
    },
    Help {
        name: "forget",
        usage: "forget HYPOTHESIS | CALL | N, ...",
        effect: "Drops hypotheses, so that a later induction hypothesis does not ask for them. An earlier \
                 `ih` is left behind.",
        failure: "There is no such hypothesis.",
        example: "forget h1, h4",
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
    Help {
        name: "hint",
        usage: "hint",
        effect: "Tries tactics on the goal, and lists those that work. It changes nothing.",
        failure: "Never; it may find none.",
        example: "hint",
    },
    Help {
        name: "facts",
        usage: "facts",
        effect: "Shows the goal as the kernel has it, with one call to each numbered fact. Tactics take \
                 these numbers too. It changes nothing.",
        failure: "Never.",
        example: "facts",
    },
];
