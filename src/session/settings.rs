//! What the user can tune: limits on work, the look of the output, and how Erlang is compiled.
//!
//! Only `otp` changes what a goal means, and a transcript records that, so it replays alike under any settings.

use std::time::Duration;

use serde::Deserialize;

use crate::erlang::Library;
use crate::files::expand_home;
use crate::machine::Release;
use crate::project::Toolchain;

/// When to colour the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Color {
    /// On a terminal, unless `NO_COLOR` is set.
    #[default]
    #[serde(alias = "Auto")]
    Auto,
    #[serde(alias = "Always")]
    Always,
    #[serde(alias = "Never")]
    Never,
}

impl Color {
    pub const NAMES: [(&'static str, Self); 3] =
        [("auto", Self::Auto), ("always", Self::Always), ("never", Self::Never)];
}

/// The fields of the settings file. Zero stands for "no limit", and for `width` "the terminal's".
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub fuel: u64,
    pub budget: u64,
    pub timeout: f64,
    pub memory: u64,
    pub rows: usize,
    pub width: usize,
    pub color: Color,
    pub ascii: bool,
    pub erlc: String,
    pub otp: u32,
    pub include: Vec<String>,
    pub define: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            fuel: 100_000_000,
            budget: crate::search::DEFAULT_WORK,
            timeout: 0.0,
            memory: 1024,
            rows: 40,
            width: 0,
            color: Color::Auto,
            ascii: false,
            erlc: "erlc".to_owned(),
            otp: 0,
            include: Vec::new(),
            define: Vec::new(),
        }
    }
}

/// Each name that `:set` takes, and what it means. The last two belong to the session, not to the file.
pub const SETTINGS: [(&str, &str); 14] = [
    ("fuel", "steps for one evaluation; 0 for no limit"),
    ("budget", "units of work for one goal; 0 for no limit"),
    ("timeout", "seconds for one goal, in place of the budget; 0 for none"),
    ("memory", "MiB for one evaluation or search; 0 for no limit"),
    ("rows", "rows of a trace before it folds; 0 for 10,000"),
    ("width", "columns of output; 0 for the terminal's"),
    ("color", "auto, always or never"),
    ("ascii", "on for plain ASCII output"),
    ("erlc", "the Erlang compiler"),
    ("otp", "the release of OTP to follow, such as 27; 0 for the installed one"),
    ("include", "folders for -include, with commas between"),
    ("define", "Erlang macros, as NAME or NAME=VALUE, with commas between"),
    ("errors", "Erlang goals: exact, or any to let all exceptions count as equal"),
    ("effects", "Erlang goals: ordered, or unordered to ignore their order"),
];

impl Settings {
    /// No table is longer than this, whatever `rows` says.
    pub const MOST_ROWS: usize = 10_000;

    pub fn fuel(&self) -> Option<u64> {
        (self.fuel > 0).then_some(self.fuel)
    }

    pub fn time_limit(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.timeout).ok().filter(|_| self.timeout > 0.0)
    }

    pub fn work_limit(&self) -> Option<u64> {
        (self.budget > 0 && self.timeout <= 0.0).then_some(self.budget)
    }

    pub fn memory_bytes(&self) -> u64 {
        if self.memory == 0 { u64::MAX } else { self.memory.saturating_mul(1 << 20) }
    }

    pub fn toolchain(&self) -> Toolchain {
        Toolchain { erlc: Some(expand_home(&self.erlc)), ..Toolchain::default() }
    }

    pub fn library(&self) -> Library {
        self.toolchain().library((self.otp > 0).then_some(Release(self.otp)))
    }

    pub fn row_limit(&self) -> usize {
        if self.rows == 0 { Self::MOST_ROWS } else { self.rows.clamp(2, Self::MOST_ROWS) }
    }

    /// The value as `:set` would take it.
    pub fn get(&self, name: &str) -> Option<String> {
        let list = |items: &[String]| if items.is_empty() { "none".to_owned() } else { items.join(", ") };
        Some(match name {
            "fuel" => self.fuel.to_string(),
            "budget" => self.budget.to_string(),
            "timeout" => self.timeout.to_string(),
            "memory" => self.memory.to_string(),
            "rows" => self.rows.to_string(),
            "width" => self.width.to_string(),
            "color" => name_of(&Color::NAMES, self.color).to_owned(),
            "ascii" => if self.ascii { "on" } else { "off" }.to_owned(),
            "erlc" => self.erlc.clone(),
            "otp" => self.otp.to_string(),
            "include" => list(&self.include),
            "define" => list(&self.define),
            _ => return None,
        })
    }

    /// The error says what kind of value was expected.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let list = || {
            let items = value.split(',').map(str::trim).filter(|item| !item.is_empty() && *item != "none");
            items.map(str::to_owned).collect()
        };
        match name {
            "fuel" => self.fuel = count(value)?,
            "budget" => self.budget = count(value)?,
            "timeout" => self.timeout = seconds(value)?,
            "memory" => self.memory = count(value)?,
            "rows" => self.rows = count(value)?,
            "width" => self.width = count(value)?,
            "color" => self.color = choice(&Color::NAMES, value)?,
            "ascii" => {
                self.ascii = choice(&[("on", true), ("off", false), ("true", true), ("false", false)], value)?
            }
            "erlc" => self.erlc = value.trim_matches('"').to_owned(),
            "otp" => self.otp = count(value)?,
            "include" => self.include = list(),
            "define" => self.define = list(),
            _ => return Err("the name of a setting".to_owned()),
        }
        Ok(())
    }
}

/// A whole number, whose digits may be grouped as in `1_000_000` or `1,000,000`.
pub fn count<N: std::str::FromStr>(text: &str) -> Result<N, String> {
    let mut groups = text.split([',', '_']);
    let grouped =
        groups.next().is_some_and(|first| !first.is_empty()) && groups.all(|group| group.len() == 3);
    text.replace([',', '_'], "").parse().ok().filter(|_| grouped).ok_or_else(|| "a whole number".to_owned())
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds: &f64| (0.0..1e9).contains(seconds));
    seconds.ok_or_else(|| "a number of seconds, such as 2 or 0.5".to_owned())
}

pub fn choice<T: Copy>(choices: &[(&str, T)], text: &str) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| *name == text).map(|(_, value)| *value);
    found.ok_or_else(|| choices.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>().join(" or "))
}

pub fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    choices.iter().find(|(_, known)| *known == value).map_or("", |(name, _)| name)
}
