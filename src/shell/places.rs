//! Where the user's settings, history and journals are. With no home directory there are none.

use std::path::PathBuf;

use directories::ProjectDirs;

use crate::failure::Failure;
use crate::session::Settings;

pub struct Places {
    pub settings: PathBuf,
    pub history: PathBuf,
    pub journals: PathBuf,
    pub cache: PathBuf,
}

impl Places {
    pub fn find() -> Option<Self> {
        let folders = ProjectDirs::from("", "", "ciu")?;
        Some(Self {
            settings: folders.config_dir().join("settings.ron"),
            history: folders.data_dir().join("history"),
            journals: folders.data_dir().join("journals"),
            cache: folders.cache_dir().to_owned(),
        })
    }
}

/// The user's settings, or the defaults if there is no file.
pub fn read_settings() -> Result<Settings, Failure> {
    let Some(path) = Places::find().map(|places| places.settings).filter(|path| path.exists()) else {
        return Ok(Settings::default());
    };
    let text = crate::files::read_text(&path)?;
    if text.lines().all(|line| line.trim().is_empty() || line.trim_start().starts_with("//")) {
        return Ok(Settings::default());
    }
    let settings: Settings = crate::files::read_ron(&text, &path, "settings file")
        .map_err(|failure| failure.hint("the file is one record, such as (fuel: 1000000, ascii: true)"))?;
    // Whatever `:set` would refuse is refused here too.
    match settings.clone().set("timeout", &settings.timeout.to_string()) {
        Ok(()) => Ok(settings),
        Err(expected) => Err(Failure::file("use", &path, format_args!("`timeout` must be {expected}"))),
    }
}
