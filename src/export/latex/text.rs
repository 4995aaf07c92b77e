//! Text that TeX sets as it stands. The output is ASCII, and needs only the fonts that every TeX has.

/// TeX may break a word after every so many characters, once it is longer than any ordinary one.
const PIECE: usize = 4;
const LONGEST_WORD: usize = 24;
/// TeX refuses very long lines of input.
const LONGEST_SOURCE_LINE: usize = 400;

/// All text goes through here, one line or paragraph at a time.
#[derive(Default)]
pub struct Tex {
    source: String,
    line_start: usize,
    /// The characters since the last space.
    word: usize,
}

impl Tex {
    /// Markup, which must not come from a user.
    pub fn raw(&mut self, markup: &str) {
        self.source += markup;
    }

    /// In code every space counts.
    pub fn text(&mut self, text: &str, is_code: bool) {
        for letter in text.chars() {
            self.word = if letter.is_whitespace() { 0 } else { self.word + 1 };
            if self.word > LONGEST_WORD && self.word.is_multiple_of(PIECE) {
                self.raw("\\ciubreak{}");
            }
            match letter {
                '\t' if is_code => self.raw(&"\\ ".repeat(4)),
                ' ' | '\n' if is_code => self.raw("\\ "),
                ' ' | '\n' | '\t' => self.raw(" "),
                // Two of these would join into a dash or a quotation mark.
                '-' | '\'' if !is_code && self.source.ends_with(letter) => self.raw(&format!("{{}}{letter}")),
                '\'' if is_code => self.raw("\\ciuchar{13}"),
                '`' => self.raw("\\ciuchar{18}"),
                '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => self.by_number(letter),
                '<' | '>' | '|' if !is_code => self.by_number(letter),
                '!'..='~' => self.source.push(letter),
                _ => self.raw(&beyond_ascii(letter)),
            }
            // A space at the start of a line would be lost.
            if self.source.len() - self.line_start > LONGEST_SOURCE_LINE {
                self.raw("%\n{}");
                self.line_start = self.source.len();
            }
        }
    }

    fn by_number(&mut self, letter: char) {
        self.raw(&format!("\\ciuchar{{{}}}", u32::from(letter)));
    }

    pub fn finish(self) -> String {
        self.source
    }
}

fn beyond_ascii(letter: char) -> String {
    let find =
        |table: &[(char, &'static str)]| table.iter().find(|(it, _)| *it == letter).map(|(_, tex)| *tex);
    let accented = |(accent, letters, bases): &(&str, &str, &str)| {
        let (_, base) = letters.chars().zip(bases.chars()).find(|(it, _)| *it == letter)?;
        let dotless = if base == 'i' { "\\" } else { "" };
        // The typewriter font has other signs in the places of these two accents.
        let font = if matches!(*accent, "H" | ".") { "\\rmfamily" } else { "" };
        Some(format!("{{{font}\\{accent}{{{dotless}{base}}}}}"))
    };
    let raised = || "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|it| it == letter).map(|digit| format!("^{digit}"));
    let lowered = || "₀₁₂₃₄₅₆₇₈₉".chars().position(|it| it == letter).map(|digit| format!("_{digit}"));
    let mathematics = find(MATHEMATICS).map(str::to_owned).or_else(raised).or_else(lowered);
    (mathematics.map(|sign| format!("\\ciusign{{{sign}}}")))
        .or_else(|| find(TEXT).map(|sign| format!("{{{sign}}}")))
        .or_else(|| ACCENTS.iter().find_map(accented))
        .unwrap_or_else(|| format!("\\ciumissing{{{:04X}}}", u32::from(letter)))
}

/// An accent's command, the letters that have it, and the same letters without.
const ACCENTS: [(&str, &str, &str); 12] = [
    ("'", "áéíóúýćńśźÁÉÍÓÚÝĆŃŚŹ", "aeiouycnszAEIOUYCNSZ"),
    ("`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
    ("^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
    ("\"", "äëïöüÿÄËÏÖÜŸ", "aeiouyAEIOUY"),
    ("~", "ãñõÃÑÕ", "anoANO"),
    ("=", "āēīōūĀĒĪŌŪ", "aeiouAEIOU"),
    (".", "ėżĖŻİ", "ezEZI"),
    ("H", "őűŐŰ", "ouOU"),
    ("c", "çşţÇŞŢ", "cstCST"),
    ("r", "åůÅŮ", "auAU"),
    ("u", "ăğĂĞ", "agAG"),
    ("v", "čěňřšžČĎĚŇŘŠŤŽ", "cenrszCDENRSTZ"),
];

#[rustfmt::skip]
const TEXT: &[(char, &str)] = &[
    ('ß', r"\ss"), ('æ', r"\ae"), ('Æ', r"\AE"), ('œ', r"\oe"), ('Œ', r"\OE"), ('ø', r"\o"), ('Ø', r"\O"),
    ('ı', r"\i"), ('ł', r"\rmfamily\l"), ('Ł', r"\rmfamily\L"), ('¡', "!`"), ('¿', "?`"), ('\u{a0}', "~"),
    ('–', r"\rmfamily--"), ('—', r"\rmfamily---"), ('‘', r"\rmfamily`"), ('’', r"\rmfamily'"),
    ('“', r"\rmfamily``"), ('”', r"\rmfamily''"), ('…', r"\ciudots"),
    ('─', r"\ciuguide{0}{0}{1}{1}"), ('│', r"\ciuguide{1}{1}{0}{0}"), ('├', r"\ciuguide{1}{1}{0}{1}"),
    ('└', r"\ciuguide{1}{0}{0}{1}"),
];

#[rustfmt::skip]
const MATHEMATICS: &[(char, &str)] = &[
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"), ('ζ', r"\zeta"),
    ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"),
    ('ν', r"\nu"), ('ξ', r"\xi"), ('π', r"\pi"), ('ρ', r"\rho"), ('σ', r"\sigma"), ('τ', r"\tau"),
    ('υ', r"\upsilon"), ('φ', r"\varphi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"), ('Γ', r"\Gamma"),
    ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"), ('Ξ', r"\Xi"), ('Π', r"\Pi"), ('Σ', r"\Sigma"),
    ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"), ('□', r"\square"), ('∎', r"\blacksquare"),
    ('⟨', r"\langle"), ('⟩', r"\rangle"), ('⇓', r"\Downarrow"), ('⇑', r"\Uparrow"), ('ⁿ', "^n"), ('⊢', r"\vdash"),
    ('∅', r"\emptyset"), ('∪', r"\cup"), ('∩', r"\cap"), ('∈', r"\in"), ('∉', r"\notin"), ('⊆', r"\subseteq"),
    ('⊑', r"\sqsubseteq"), ('⋮', r"\vdots"), ('↳', r"\hookrightarrow"), ('▸', r"\blacktriangleright"),
    ('→', r"\rightarrow"), ('⟶', r"\longrightarrow"), ('←', r"\leftarrow"), ('↔', r"\leftrightarrow"),
    ('⇒', r"\Rightarrow"), ('⇔', r"\Leftrightarrow"), ('↦', r"\mapsto"), ('⊸', r"\multimap"), ('≤', r"\leq"),
    ('≥', r"\geq"), ('≠', r"\neq"), ('≡', r"\equiv"), ('≈', r"\approx"), ('≅', r"\cong"), ('·', r"\cdot"),
    ('•', r"\bullet"), ('∘', r"\circ"), ('°', r"^\circ"), ('×', r"\times"), ('÷', r"\div"), ('±', r"\pm"),
    ('−', "-"), ('∀', r"\forall"), ('∃', r"\exists"), ('¬', r"\neg"), ('∧', r"\wedge"), ('∨', r"\vee"),
    ('⊤', r"\top"), ('⊥', r"\bot"), ('∞', r"\infty"), ('′', "'"), ('§', r"\mathsection"), ('ℕ', r"\mathbb{N}"),
    ('ℤ', r"\mathbb{Z}"),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_accented_letter_has_its_base() {
        for (_, letters, bases) in ACCENTS {
            assert_eq!(letters.chars().count(), bases.len(), "{letters}");
        }
        assert_eq!(beyond_ascii('í'), r"{\'{\i}}");
        assert_eq!(beyond_ascii('😀'), r"\ciumissing{1F600}");
    }
}
