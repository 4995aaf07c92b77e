//! The tactics of Coq and Lean, and what to write for each.

const POINTERS: &[(&[&str], &str)] = &[
    (&["intro", "intros", "rintro"], "all is introduced already; `hint` suggests a step"),
    (&["induction"], "write `induct CALL` for the run of a call, as in `induct list(L)`, or `induct VALUE`"),
    (
        &["destruct", "cases", "rcases", "by_cases", "case_eq", "obtain"],
        "write `split X`, or `split X = PATTERN`",
    ),
    (
        &[
            "simpl",
            "simp",
            "simp_all",
            "dsimp",
            "cbn",
            "cbv",
            "compute",
            "norm_num",
            "decide",
            "subst",
            "inversion",
            "injection",
        ],
        "write `simplify`, which also uses the hypotheses",
    ),
    (
        &["reflexivity", "rfl", "trivial", "easy", "assumption", "contradiction", "discriminate"],
        "write `simplify`, which closes a goal that needs no guess",
    ),
    (&["rw", "erewrite", "exact", "eapply", "specialize", "refine"], USE),
    (&["lia", "nia", "linarith", "ring", "eauto", "tauto", "intuition", "aesop", "grind"], "write `auto`"),
    (
        &["assert", "pose", "enough", "suffices", "cut"],
        "write `lemma NAME: GOAL`, `have EXPRESSION` or `calc A = B`",
    ),
    (
        &["transitivity", "trans", "etransitivity", "replace", "change", "show"],
        "write `via EXPRESSION`, or `calc A = B = C`",
    ),
    (&["symmetry", "symm"], "`rewrite` and `calc` use an equivalence in either direction"),
    (&["f_equal", "congr", "gcongr", "constructor"], "write `congruence`, or `congruence THEOREM`"),
    (&["funext", "ext", "extensionality"], "write `call`"),
    (&["cofix", "coinduction"], "write `coinduct`"),
    (&["clear"], "write `forget HYPOTHESIS`"),
    (
        &["revert", "remember"],
        "`ih` is for all values of the variables already; `generalise VALUE` makes one more",
    ),
    (&["admit", "sorry", "Admitted"], "no part of a proof can be skipped; `:abort` gives it up"),
    (&["Qed", "Defined", "done"], "write `:qed`"),
    (&["Abort"], "write `:abort`"),
    (&["Undo"], "write `:undo`"),
    (&["Show"], "write `:goals`"),
    (
        &["Search", "library_search", "quickchick", "plausible"],
        "write `hint` for steps that work, or `counterexample` to test the goal",
    ),
];

pub(super) const USE: &str =
    "write `rewrite NAME`, which finds the direction by itself, or `rewrite NAME with X := VALUE`";

/// What to write for another prover's tactic. `rest` tells it from an expression that starts with the word.
pub(super) fn pointer(word: &str, rest: &str) -> Option<&'static str> {
    let rest = rest.trim();
    let is_operand = rest.starts_with(['+', '=', '!', '*', '>', '#', ',']) || rest.starts_with("- ");
    match word {
        _ if is_operand => None,
        "apply" => (!rest.is_empty() && !rest.contains('(')).then_some(USE),
        _ => POINTERS.iter().find(|(words, _)| words.contains(&word)).map(|(_, pointer)| *pointer),
    }
}
