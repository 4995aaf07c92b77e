//! The page in headless Chromium, driven over its debugging pipe with real key presses and clicks.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::samples::{self, MARKUP, exported};
use crate::support::Home;

struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    events: Vec<Value>,
    home: Home,
}

impl Browser {
    fn showing(script: &str) -> Self {
        let home = exported(script, "it.html");
        let is_root = home.path("it.html").metadata().unwrap().uid() == 0;
        // The pipe is descriptors 3 and 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"])
            .args([
                "--headless",
                "--remote-debugging-pipe",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
            ])
            .args(["--disable-background-networking", "--disable-component-update", "--disable-sync"])
            .arg(format!("--user-data-dir={}", home.path("profile").display()))
            .args(is_root.then_some("--no-sandbox"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self { process, replies, session: None, events: Vec::new(), home };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Network", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.load();
        browser
    }

    fn receive(&mut self) -> Value {
        let mut message = Vec::new();
        self.replies.read_until(0, &mut message).unwrap();
        assert_eq!(message.pop(), Some(0), "chromium is not on PATH, or has ended");
        serde_json::from_slice(&message).unwrap()
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        let mut message = json!({"id": 1, "method": method, "params": parameters});
        self.session.iter().for_each(|session| message["sessionId"] = session.clone());
        write!(self.process.stdin.as_ref().unwrap(), "{message}\0")
            .expect("chromium is not on PATH, or has ended");
        loop {
            let mut reply = self.receive();
            assert!(reply["error"].is_null(), "{reply}");
            if reply["id"] == 1 {
                return reply["result"].take();
            }
            self.events.push(reply);
        }
    }

    fn seen(&self, event: &str) -> usize {
        self.events.iter().filter(|seen| seen["method"] == event).count()
    }

    fn load(&mut self) {
        self.events.clear();
        self.call("Page.navigate", json!({"url": format!("file://{}", self.home.path("it.html").display())}));
        while self.ask("location.protocol + document.readyState") != "file:complete" {}
    }

    fn ask(&mut self, expression: &str) -> Value {
        let mut reply =
            self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}));
        reply["result"]["value"].take()
    }

    /// The text of the visible elements that the selector finds.
    fn shown(&mut self, selector: &str) -> Value {
        self.ask(&format!(
            "[...document.querySelectorAll('{selector}')].filter(it => it.checkVisibility({{visibilityProperty: true}}))\
             .map(it => it.textContent).join(' | ')"
        ))
    }

    fn press(&mut self, keys: &[&str]) {
        for (key, kind) in keys.iter().flat_map(|key| [(key, "keyDown"), (key, "keyUp")]) {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key, "code": key}));
        }
    }

    fn click(&mut self, selector: &str) {
        let place = self.ask(&format!(
            "{{ const it = document.querySelector('{selector}'); it.scrollIntoView();\
             const box = it.getBoundingClientRect(); [box.x + 9, box.y + 9] }}"
        ));
        for kind in ["mousePressed", "mouseReleased"] {
            let click =
                json!({"type": kind, "x": place[0], "y": place[1], "button": "left", "clickCount": 1});
            self.call("Input.dispatchMouseEvent", click);
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Waiting closes the pipe, at which Chromium ends.
        self.process.wait().ok();
    }
}

#[test]
#[ignore = "needs chromium"]
fn traces_step_and_proofs_fold() {
    let mut page = Browser::showing(":trace 1 + 2\n:ciu X + 1 === 1 + X\n:ciu X + 0 === X");
    let state = "#entry-1 :is(.rule, dd)";
    assert_eq!(page.shown(state), "start | 1 + 2 | empty");
    page.press(&["ArrowRight", "ArrowRight"]);
    assert_eq!(page.shown(state), "add-right | 2 | 1 + □");
    page.press(&["ArrowLeft"]);
    assert_eq!(page.shown(state), "add-push | 1 | □ + 2");
    page.press(&["End", "ArrowRight"]);
    assert_eq!(page.shown(state), "add | 3 | empty");
    page.press(&["Home", "ArrowLeft"]);
    page.click("#entry-1 [aria-label=\"Step forwards\"]");
    assert_eq!(page.shown("#entry-1 .step"), "1");
    page.click("#entry-1 .all");
    assert_eq!(page.shown("#entry-1 .step"), "0 | 1 | 2 | 3");

    page.click(".witness h2");
    page.press(&["ArrowRight"]);
    assert_eq!(page.shown(".witness .step"), "1 | 0");
    assert_eq!(page.shown("#entry-1 .current .step"), "1");
    let tops = page.ask("[...document.querySelectorAll('.witness .run')].map(it => it.offsetTop)");
    assert_eq!(tops[0].as_i64().unwrap(), tops[1]);

    assert_eq!(page.shown(".proof .strong"), "");
    page.click(".proof > summary");
    assert_eq!(page.shown(".proof .strong"), "Left to right. | Right to left.");

    page.call("Emulation.setScriptExecutionDisabled", json!({"value": true}));
    page.load();
    assert_eq!(page.shown("#entry-1 :is(.rule, button)"), "start | add-push | add-right | add");
}

#[test]
#[ignore = "needs chromium"]
fn the_page_stands_alone_and_fits_a_phone() {
    let script = [samples::script("paper"), samples::large(), samples::markup()].join("\n:reset\n");
    let mut page = Browser::showing(&script);
    let text = page.shown("main > p");
    for written in MARKUP {
        assert!(text.as_str().unwrap().contains(written), "{written} is not in {text}");
    }
    assert_eq!(
        page.ask("[document.title, document.scripts.length, document.images.length]"),
        json!(["it", 1, 0])
    );
    let events = ["Network.requestWillBeSent", "Runtime.exceptionThrown", "Log.entryAdded"];
    assert_eq!(events.map(|event| page.seen(event)), [1, 0, 0]);

    let phone = json!({"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": true});
    page.call("Emulation.setDeviceMetricsOverride", phone);
    let overflowing =
        "[...document.querySelectorAll('html, .entry')].filter(it => it.scrollWidth > it.clientWidth)";
    assert_eq!(page.ask(&format!("[innerWidth, {overflowing}.map(it => it.id)]")), json!([360, []]));
}
