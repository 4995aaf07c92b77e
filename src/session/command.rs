//! The commands, each with its help.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Step,
    Back,
    Until,
    Continue,
    Trace,
    Terminates,
    Ciu,
    Why,
    Witness,
    Assert,
    Refute,
    Ctx,
    Logrel,
    Behav,
    Naive,
    Compare,
    Prove,
    Goals,
    Qed,
    Abort,
    Theorems,
    Assume,
    Scope,
    Subst,
    Defs,
    Load,
    Dialect,
    Undo,
    Reset,
    Set,
    Save,
    Replay,
    Help,
    Quit,
}

/// What `:help` says about a command.
#[derive(Debug)]
pub struct Manual {
    pub command: Command,
    /// Without its colon.
    pub name: &'static str,
    pub arguments: &'static str,
    pub summary: &'static str,
    pub details: &'static str,
    /// Entries, one a line, that work in a new session.
    pub example: &'static str,
}

impl Manual {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        CHAPTERS.iter().flat_map(|(_, manuals)| *manuals)
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        let name = match name {
            "q" | "exit" => "quit",
            "h" | "?" => "help",
            name => name,
        };
        Self::all().find(|manual| manual.name == name)
    }

    pub fn needs_arguments(&self) -> bool {
        let is_optional = self.arguments.starts_with('[') && self.arguments.ends_with(']');
        !(is_optional || self.arguments.is_empty() || self.command == Command::Step)
    }

    /// The first line of the example that uses this command.
    pub fn example_of_itself(&self) -> &'static str {
        let uses_it = |line: &&str| line.strip_prefix(':').is_some_and(|rest| rest.starts_with(self.name));
        self.example.lines().find(uses_it).unwrap_or(self.example)
    }

    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().to_owned()
    }
}

pub const CHAPTERS: [(&str, &[Manual]); 6] = [
    ("Watch a program run", RUNNING),
    ("Compare two programs", GOALS),
    ("The paper's other relations", RELATIONS),
    ("Prove by hand", PROVING),
    ("Names and scope", NAMES),
    ("The session", SESSION),
];

const RUNNING: &[Manual] = &[
    Manual {
        command: Command::Step,
        name: "step",
        arguments: "EXPR | [N]",
        summary: "open the stepper, or take N steps in it",
        details: "The stepper shows the rule used, the focus and the frame stack, top frame first. Enter alone takes \
                  one step. `:step EXPR under STACK` starts under a frame stack, written as one context with the \
                  hole `@`, or as frames with `::` between them, top first. An open term steps until the machine has \
                  to look at a name in Γ.",
        example: ":step 1 + 2 under [@, 5]\n:step 2",
    },
    Manual {
        command: Command::Back,
        name: "back",
        arguments: "[N]",
        summary: "go back N steps",
        details: "Goes back one step if N is left out, and never further than the start.",
        example: ":step 1 + 2\n:continue\n:back 2",
    },
    Manual {
        command: Command::Until,
        name: "until",
        arguments: "RULE | FUNCTION",
        summary: "step until a rule is used or a function is called",
        details: "A function is named as `f`, `f/2`, `m:f` or `m:f/2`. `:help rules` lists the rules.",
        example: ":step length([7, 8])\n:until length\n:until case-match",
    },
    Manual {
        command: Command::Continue,
        name: "continue",
        arguments: "",
        summary: "step to the end",
        details: "The stepper stays open, so that `:back` can show how the run came to end as it did.",
        example: ":step 1 + []\n:continue",
    },
    Manual {
        command: Command::Trace,
        name: "trace",
        arguments: "[--calls] EXPR",
        summary: "print a whole run, step by step or as a tree of calls",
        details: "Each row is a configuration of the machine and the rule that led to it. The middle of a long run is \
                  folded: `:set rows N` says when, and `--all` shows up to 10,000 rows. `--calls` shows only calls \
                  and their results. `EXPR under STACK` works as in `:step`.",
        example: ":trace let X = 1 + 2 in [X]\n:trace --calls length([7, 8])",
    },
    Manual {
        command: Command::Terminates,
        name: "terminates",
        arguments: "EXPR",
        summary: "derive ⟨K, e⟩ ⇓ⁿ",
        details: "Prints the derivation of the paper's step-indexed termination relation, with the axiom on top, or \
                  says why there is none. K is empty, unless it is given as `EXPR under STACK`.",
        example: ":terminates 1 under @ + 2",
    },
];

const GOALS: &[Manual] = &[
    Manual {
        command: Command::Ciu,
        name: "ciu",
        arguments: "GOAL",
        summary: "prove or refute that two expressions behave alike",
        details: "A goal is `A === B` (equivalent) or `A <= B` (wherever A terminates, so does B), perhaps with \
                  conditions after `when`. Free variables range over all closed values. `?E` is any expression, and \
                  `?E[X]` one that may use X. A condition `e` holds when e terminates, and `e = p` when its value \
                  matches p; `int`, `nat` and `list` serve as types. The answer is proved, refuted with a \
                  counterexample, or unknown.",
        example: ":ciu X + 0 === X\n:ciu X + 0 === X when int(X)",
    },
    Manual {
        command: Command::Why,
        name: "why",
        arguments: "[THEOREM]",
        summary: "explain the last proof, or that of a theorem",
        details: "Prints the proof that the kernel accepted, with its lemmas, cases and inductions. After a goal \
                  that was refuted in one direction only, it explains the direction that holds.",
        example: ":ciu ?A + ?B === ?B + ?A\n:why",
    },
    Manual {
        command: Command::Witness,
        name: "witness",
        arguments: "left | right",
        summary: "open one side of the last counterexample in the stepper",
        details: "The side is closed by the counterexample's substitution, and starts in its context.",
        example: ":ciu X + 0 === X\n:witness left\n:continue",
    },
    Manual {
        command: Command::Assert,
        name: "assert",
        arguments: "GOAL",
        summary: "like :ciu, but a script fails unless the goal is proved",
        details: "The script goes on to its end, and then exits with status 1.",
        example: ":assert X + Y === Y + X",
    },
    Manual {
        command: Command::Refute,
        name: "refute",
        arguments: "GOAL",
        summary: "like :ciu, but a script fails unless the goal is refuted",
        details: "The script goes on to its end, and then exits with status 1.",
        example: ":refute [X, Y] === [Y, X]",
    },
];

const RELATIONS: &[Manual] = &[
    Manual {
        command: Command::Ctx,
        name: "ctx",
        arguments: "GOAL",
        summary: "contextual equivalence or preorder",
        details: "A counterexample is one whole program with a hole, which also binds Γ, to values that meet the \
                  conditions. No context can bind a metavariable, so those are chosen beside it.",
        example: ":ctx X + Y === X + X",
    },
    Manual {
        command: Command::Logrel,
        name: "logrel",
        arguments: "GOAL",
        summary: "the step-indexed logical relation",
        details: "Relates two expressions, two values, or two frame stacks, each written with the hole `@`. For a \
                  refuted pair it gives an index at which they are apart, and says whether that is known to be the \
                  least. Two values must also have functions of equal arity in the same places; the answer says if \
                  they are related only as expressions.",
        example: ":logrel fun (X) -> X === fun (X) -> X + 0\n:logrel @ + 1 === 2 + @",
    },
    Manual {
        command: Command::Behav,
        name: "behav",
        arguments: "GOAL",
        summary: "the application-indexed behavioural preorder",
        details: "For a refuted pair it gives the depth at which the two values part, and the way down to there. \
                  Taking a head or a tail, and applying a function, each go one deeper.",
        example: ":behav [1, fun (X) -> X] === [1, fun (X) -> 0]",
    },
    Manual {
        command: Command::Naive,
        name: "naive",
        arguments: "GOAL",
        summary: "naive behavioural and naive contextual equivalence",
        details: "Both ask for the very same result, so they tell equivalent functions apart by their text. The \
                  behavioural one is read for every closing substitution. The contextual one is syntactic equality, \
                  whatever the conditions.",
        example: ":naive 1 + 1 === 2",
    },
    Manual {
        command: Command::Compare,
        name: "compare",
        arguments: "GOAL",
        summary: "all the relations in one table",
        details: "The four precise relations coincide, except that two values need equal arities to be in the logical \
                  relation, and that a context binds f/k only to a function. The two naive ones are finer: too fine for \
                  functions.",
        example: ":compare fun (X) -> X + 2 === fun (X) -> (X + 1) + 1",
    },
];

const PROVING: &[Manual] = &[
    Manual {
        command: Command::Prove,
        name: "prove",
        arguments: "NAME: GOAL",
        summary: "open a proof",
        details: "Until `:qed` or `:abort`, an entry that starts with the name of a tactic works on the first goal. \
                  `:help tactics` lists them, and `:undo` takes one back. `:prove NAME` alone takes the last goal \
                  that was asked, and if that is unknown starts where the automation stalls.",
        example: ":prove plus_zero: X + 0 <= X\nauto\n:qed",
    },
    Manual {
        command: Command::Goals,
        name: "goals",
        arguments: "",
        summary: "show what is left of the open proof",
        details: "Each goal comes with its Γ, its facts and its hypotheses.",
        example: ":prove swap: X + Y === Y + X\n:goals\n:abort",
    },
    Manual {
        command: Command::Qed,
        name: "qed",
        arguments: "",
        summary: "have the kernel check the proof, and keep the theorem",
        details: "Later goals may use the theorem. It stays about the definitions that it was proved for, even if \
                  they are shadowed. A script that leaves a proof unfinished exits with status 1.",
        example: ":prove plus_zero: X + 0 <= X\nauto\n:qed",
    },
    Manual {
        command: Command::Abort,
        name: "abort",
        arguments: "",
        summary: "give up the open proof",
        details: "Nothing of it is kept, but `:undo` opens it again.",
        example: ":prove wrong: 1 === 2\n:abort",
    },
    Manual {
        command: Command::Theorems,
        name: "theorems",
        arguments: "",
        summary: "list what is proved",
        details: "A theorem comes from `:qed`, or from a goal that was proved under a name, as in \
                  `:ciu NAME: GOAL`. There is no way to assume one.",
        example: ":ciu swap: X + Y === Y + X\n:theorems",
    },
];

const NAMES: &[Manual] = &[
    Manual {
        command: Command::Assume,
        name: "assume",
        arguments: "NAME, ...",
        summary: "add variables and function names to the scope Γ",
        details: "A name in Γ stands for any closed value, and hides a definition of the same name. A goal's free \
                  variables need not be assumed, but its unknown function names must be.",
        example: ":assume X, f/2\n:step f(X, 1 + 1)",
    },
    Manual {
        command: Command::Scope,
        name: "scope",
        arguments: "[EXPR]",
        summary: "show Γ, or derive that an expression is scoped in it",
        details: "The derivation follows the paper's scoping rules, with each conclusion above its premises.",
        example: ":assume X\n:scope fun (Y) -> X + Y",
    },
    Manual {
        command: Command::Subst,
        name: "subst",
        arguments: "EXPR with X := V, ...",
        summary: "apply a parallel substitution, and show its scoping",
        details: "All the names are replaced at once, by values, and no name is captured.",
        example: ":subst fun (Z) -> [X, Y, Z] with X := Y, Y := Z",
    },
    Manual {
        command: Command::Defs,
        name: "defs",
        arguments: "[NAME]",
        summary: "list the definitions, or show one",
        details: "`def f(X) -> e` defines a function, and `def X = e` the value of e. A later definition shadows an \
                  earlier one; what was defined or proved before keeps its meaning.",
        example: "def double(X) -> X + X\n:defs\n:defs length",
    },
];

const SESSION: &[Manual] = &[
    Manual {
        command: Command::Load,
        name: "load",
        arguments: "FILE [as NAME]",
        summary: "run a script, or load an Erlang module",
        details: "A script takes effect whole or not at all. A `.core` file needs no Erlang. A `.erl` file is \
                  compiled with `erlc`, which runs its parse transforms; see the settings `erlc`, `include` and \
                  `define`. `as NAME` loads a module under another name, so that two versions can be compared.",
        example: ":load scripts/paper.ciu",
    },
    Manual {
        command: Command::Dialect,
        name: "dialect",
        arguments: "[calculus | erlang]",
        summary: "show or change the language",
        details: "The calculus is the paper's language. Erlang adds atoms, floats, tuples, maps, operators, remote \
                  calls, exceptions and effects. A theorem belongs to the dialect that it was proved in.",
        example: ":dialect erlang\n{ok, 7 div 2}",
    },
    Manual {
        command: Command::Undo,
        name: "undo",
        arguments: "",
        summary: "take back the last entry that changed the session",
        details: "That may be a definition, a tactic, a setting, a whole `:load` or a `:reset`.",
        example: "def X = 1\n:undo",
    },
    Manual {
        command: Command::Reset,
        name: "reset",
        arguments: "",
        summary: "forget all definitions, assumptions, theorems and modules",
        details: "The settings stay. `:undo` brings everything back.",
        example: "def X = 1\n:reset",
    },
    Manual {
        command: Command::Set,
        name: "set",
        arguments: "[NAME [VALUE]]",
        summary: "show or change the settings",
        details: "A change lasts for this session. Lasting ones go in the settings file, whose place `ciu paths` \
                  prints.",
        example: ":set fuel 1000\n:set",
    },
    Manual {
        command: Command::Save,
        name: "save",
        arguments: "[--force] FILE.ron",
        summary: "write the session as a transcript",
        details: "A transcript stands alone: it has every entry, answer, proof and loaded file. A file that this \
                  session did not write is overwritten only with `--force`.",
        example: ":ciu X + Y === Y + X\n:save swap.ron",
    },
    Manual {
        command: Command::Replay,
        name: "replay",
        arguments: "FILE.ron",
        summary: "re-check a transcript, and go on from where it ends",
        details: "Every entry is run again and every proof goes through the kernel, with no search. If all of it \
                  holds, its definitions and theorems take the place of the session's, which `:undo` brings back.",
        example: ":replay scripts/paper.ron",
    },
    Manual {
        command: Command::Help,
        name: "help",
        arguments: "[TOPIC]",
        summary: "explain a command, a tactic, `syntax`, `rules` or `tactics`",
        details: "With no topic, lists the commands.",
        example: ":help ciu",
    },
    Manual {
        command: Command::Quit,
        name: "quit",
        arguments: "",
        summary: "leave; so does Ctrl-D",
        details: "`ciu --resume` takes the session up again. In a script, the rest of the file is skipped.",
        example: ":quit",
    },
];
