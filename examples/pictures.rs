//! Makes the pictures of the README from what `ciu` really prints and exports.
//!
//! Run it with `cargo run --example pictures`. It needs `chromium` on `PATH`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PROMPT_SCRIPT: &str = "\
def total(L, A) -> case L of [H | T] then total(T, A + H) else A
total([1, 2, 3], 0)
:ciu total(L, 0) === sum(L)
:ciu total(L, A) === A + sum(L)
:ciu total(L, A) === A + sum(L) when int(A)
";

const PAGE_SCRIPT: &str = "\
% Adding 0 looks harmless, but the language has no types.
:ciu X + 0 === X
";

/// The width and height of the browser's window, in pixels.
const WINDOW: &str = "820,740";

/// The size of a character, and the margin around the text, in pixels.
const CELL_WIDTH: f64 = 8.4;
const CELL_HEIGHT: usize = 20;
const MARGIN: usize = 16;

/// Writes the README's pictures of the prompt and of an exported page
#[derive(Parser)]
struct Options {
    /// The program to show, in place of a build of this project
    #[arg(long, value_name = "PATH")]
    ciu: Option<PathBuf>,

    /// Where the pictures go
    #[arg(long, value_name = "FOLDER", default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/pictures"))]
    output: PathBuf,
}

fn main() -> ExitCode {
    // Cargo builds an example without the package's binary, so given its commands this program is that binary.
    if std::env::args_os().nth(1).is_some_and(|command| command == "run" || command == "export") {
        return ciu::main();
    }
    match make_pictures(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn make_pictures(options: &Options) -> Result<()> {
    let program = match &options.ciu {
        Some(path) => path.canonicalize().map_err(|error| format!("{}: {error}", path.display()))?,
        None => std::env::current_exe()?,
    };
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    // With a home of its own, the program does not see the user's settings.
    let ciu = |arguments: &[&str]| {
        output(Command::new(&program).args(arguments).current_dir(folder).env_clear().env("HOME", folder))
    };

    fs::write(folder.join("prompt.ciu"), PROMPT_SCRIPT)?;
    let prompt = terminal_svg(&ciu(&["run", "--echo", "--color", "always", "prompt.ciu"])?)?;

    fs::write(folder.join("page.ciu"), PAGE_SCRIPT)?;
    ciu(&["run", "page.ciu", "--record", "adding-zero.ron"])?;
    ciu(&["export", "adding-zero.ron", "-o", "page.html"])?;
    let page = screenshot(folder, "page.html")?;

    fs::create_dir_all(&options.output)?;
    for (name, picture) in [("prompt.svg", prompt.into_bytes()), ("export.png", page)] {
        let path = options.output.join(name);
        fs::write(&path, picture)?;
        println!("wrote {}", path.display());
    }
    Ok(())
}

fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.output().map_err(|error| format!("cannot run {name}: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{name} failed, with {}\n{complaint}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// A page in `folder`, as a PNG.
fn screenshot(folder: &Path, page: &str) -> Result<Vec<u8>> {
    let picture = folder.join("screenshot.png");
    output(
        Command::new("chromium")
            .args(["--headless", "--hide-scrollbars", "--disable-gpu", "--disable-quic", "--no-first-run"])
            .args(["--disable-background-networking", "--disable-component-update", "--disable-sync"])
            // Chromium does not start as root with its sandbox on.
            .args(is_owned_by_root(folder).then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.join("profile").display()))
            .arg(format!("--window-size={WINDOW}"))
            .arg(format!("--screenshot={}", picture.display()))
            .arg(folder.join(page)),
    )?;
    Ok(fs::read(picture).map_err(|error| format!("chromium took no screenshot: {error}"))?)
}

#[cfg(unix)]
fn is_owned_by_root(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    path.metadata().is_ok_and(|metadata| metadata.uid() == 0)
}

#[cfg(not(unix))]
fn is_owned_by_root(_: &Path) -> bool {
    false
}

/// Draws text with colour codes as a dark terminal would. No style of `ciu` goes past the end of a line.
fn terminal_svg(text: &str) -> Result<String> {
    let (mut rows, mut columns) = (String::new(), 0);
    for (row, line) in text.lines().enumerate() {
        rows +=
            &format!(r#"<text x="{MARGIN}" y="{}" xml:space="preserve">"#, MARGIN + 14 + row * CELL_HEIGHT);
        let (mut style, mut length) = (String::new(), 0);
        for (index, mut piece) in line.split("\x1b[").enumerate() {
            if index > 0 {
                let (codes, rest) = piece.split_once('m').ok_or("an escape code that is not a colour")?;
                for code in codes.split(';') {
                    style = if code == "0" { String::new() } else { style + css(code)? };
                }
                piece = rest;
            }
            length += piece.chars().count();
            let piece = piece.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            rows +=
                &if style.is_empty() { piece } else { format!(r#"<tspan style="{style}">{piece}</tspan>"#) };
        }
        rows += "</text>\n";
        columns = columns.max(length);
    }
    let width = (columns as f64 * CELL_WIDTH).ceil() as usize + 2 * MARGIN;
    let height = text.lines().count() * CELL_HEIGHT + 2 * MARGIN;
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<rect width="100%" height="100%" rx="8" fill="#1c1f26"/>
<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="14" fill="#dde1e8">
{rows}</g>
</svg>
"##
    ))
}

/// The style that a terminal's colour code stands for.
fn css(code: &str) -> Result<&'static str> {
    Ok(match code {
        "1" => "font-weight:bold;",
        "2" => "fill-opacity:.65;",
        "4" => "text-decoration:underline;",
        "31" => "fill:#f47c7c;",
        "32" => "fill:#8fd177;",
        "33" => "fill:#e8c46c;",
        "35" => "fill:#d393ec;",
        "36" => "fill:#62cbd6;",
        "94" => "fill:#79b4fa;",
        _ => return Err(format!("no style for the colour code {code}").into()),
    })
}
