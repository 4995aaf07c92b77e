//! Seeded Erlang values, as source text that both `ciu` and `erl` read.

use fastrand::Rng;

const INTEGERS: &str = "0 1 -1 2 3 -7 10 16 36 63 64 255 256 9007199254740992 9007199254740993 -9007199254740993 \
    576460752303423487 576460752303423488 9223372036854775807 -9223372036854775808 18446744073709551616 \
    -18446744073709551617 340282366920938463463374607431768211457";
const FLOATS: &str = "0.0 1.0 -1.0 0.5 -0.5 1.5 2.5 -2.5 0.1 2.0 1.005 0.999 100.0 1.0e-10 5.0e-324 1.0e308 -1.0e308 \
    9007199254740992.0 1.8446744073709552e19 1.0e15 1.0e16 1.0e22";
const ATOMS: &str = "a b c true false undefined error ok '' 'A_b' 'é' 'λ' 'end'";
const BINARIES: &str = "<<>> <<0>> <<97>> <<97,98>> <<97,44,98,44,44>> <<44>> <<44,44>> <<49,50>> <<45,55>> <<49,46,53>> \
    <<195,169>> <<255>> <<1,2,3,4,5,6,7,8,9>> <<1:3>> <<97,1:1>>";
const FUNS: [&str; 4] = ["fun erlang:abs/1", "fun erlang:is_atom/1", "fun erlang:max/2", "fun erlang:'-'/2"];
const NUMERAL_PARTS: &str = "0 1 12 007 99999999999999999999 - + . , e E 1.5 2.0e f Z _ x";
const FORMAT_PARTS: &str = "~n ~~ text é λ ~p ~p ~w ~w ~s ~ts ~b ~c ~tp ~5w ~-6s ~.2f ~e ~g ~i ~8.16.0B ~";

pub struct Samples(pub Rng);

impl Samples {
    fn word(&mut self, words: &str) -> String {
        self.0.choice(words.split_whitespace().collect::<Vec<_>>()).unwrap().to_owned()
    }

    fn several(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> String) -> Vec<String> {
        (0..self.0.usize(..=most)).map(|_| item(self)).collect()
    }

    fn list(&mut self, item: impl FnMut(&mut Self) -> String) -> String {
        let items = self.several(6, item);
        let tail = if !items.is_empty() && self.0.u8(..12) == 0 { " | tail" } else { "" };
        format!("[{}{tail}]", items.join(", "))
    }

    /// Arguments of these kinds, of which one in ten is something else.
    pub fn arguments(&mut self, kinds: &str) -> String {
        let arguments: Vec<_> = kinds
            .chars()
            .map(|kind| if self.0.u8(..10) == 0 { self.of('x', 2) } else { self.of(kind, 2) })
            .collect();
        arguments.join(", ")
    }

    pub fn of(&mut self, kind: char, depth: u8) -> String {
        let inner = depth.saturating_sub(1);
        match kind {
            'i' if self.0.u8(..4) == 0 => {
                format!("{}{}", self.0.i128(..) >> self.0.u8(..127), self.word("1 000000000000000000000007"))
            }
            'i' => self.word(INTEGERS),
            'f' if self.0.u8(..3) == 0 => {
                format!("{:.17e}", (self.0.f64() - 0.5) * 10f64.powi(self.0.i32(-5..20)))
            }
            'f' => self.word(FLOATS),
            'n' => self.one_of("if", depth),
            'p' => self.0.i8(-1..6).to_string(),
            'a' => self.word(ATOMS),
            'B' => self.word("true false"),
            'b' => self.word(BINARIES),
            'F' => self.0.choice(FUNS).unwrap().to_owned(),
            'k' => self.word("a b c 1 1.0 2 {1} {1.0} [] 9007199254740993 9007199254740992.0"),
            'l' => self.list(|samples| samples.one_of("kx", inner)),
            'L' => self.list(|samples| samples.of('k', 0)),
            'M' => format!("[{}]", self.several(40, |samples| samples.one_of("kpa", 0)).join(", ")),
            'N' => self.list(|samples| samples.of('n', 0)),
            'P' => {
                self.list(|samples| format!("{{{}, {}}}", samples.one_of("kkkp", 0), samples.of('x', inner)))
            }
            't' => format!("{{{}}}", self.several(4, |samples| samples.one_of("kx", inner)).join(", ")),
            'm' => {
                let entry =
                    |samples: &mut Self| format!("{} => {}", samples.of('k', 0), samples.one_of("kx", inner));
                format!("#{{{}}}", self.several(4, entry).join(", "))
            }
            's' => format!(
                "\"{}\"",
                self.several(4, |samples| samples.word("a Bc é λ , 1 \\s \\n \\\"")).concat()
            ),
            'd' => format!("\"{}\"", self.several(3, |samples| samples.word(NUMERAL_PARTS)).concat()),
            'D' if depth == 0 => self.one_of("bsp", 0),
            'D' => self.list(|samples| samples.one_of("Dbsp", inner)),
            'o' => format!("\"{}\"", self.word(FORMAT_PARTS) + &self.word("~n x ~~ ~n x ~p")),
            'A' => format!("[{}]", self.one_of("xxsDf", 3)),
            'c' => self.word("error exit throw"),
            'T' => self.list(|samples| samples.word("{m,f,1} {m,f,[],[]} {m,f,1,a} {m,1,1} {m,f}")),
            'e' => self.word("latin1 utf8 unicode"),
            'O' => self.list(|samples| {
                samples.word(
                    "compact short {decimals,0} {decimals,2} {decimals,17} {scientific,0} {scientific,3}",
                )
            }),
            'S' => self.list(|samples| samples.word("global trim trim_all")),
            'Q' => self.list(|samples| samples.of('b', 0)),
            _ if depth == 0 => self.one_of("ifpaak", 0),
            _ => self.one_of("ifpaklLtmsbFP", inner),
        }
    }

    fn one_of(&mut self, kinds: &str, depth: u8) -> String {
        let kind = self.0.choice(kinds.as_bytes()).unwrap();
        self.of(char::from(*kind), depth)
    }
}
