//! Short runs of the audit, and runs on stand-ins for `ciu` which show that it can fail.

#[expect(dead_code, reason = "the example's `main` is not called here")]
#[path = "../examples/audit/main.rs"]
mod audit;

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::audit::{Options, Report, run};

    const CIU: &str = env!("CARGO_BIN_EXE_ciu");

    fn audit(program: &str, options: &str) -> Report {
        run(&Options::parse_from(["audit", "--ciu", program].into_iter().chain(options.split(' ')))).unwrap()
    }

    fn assert_clean(report: &Report) {
        assert_eq!(report.failures(), 0, "{report}");
        let fifth = report.pairs / 5;
        assert!(report.proved > fifth && report.refuted > fifth && report.unclear < fifth, "{report}");
    }

    #[test]
    fn verdicts_on_the_calculus_hold() {
        assert_clean(&audit(CIU, "--seed 1 --calculus 300"));
    }

    #[test]
    #[ignore = "needs Erlang"]
    fn verdicts_on_erlang_hold() {
        assert_clean(&audit(CIU, "--seed 1 --erlang 500"));
    }

    /// Audits a shell script, in which `$CIU` is the real program.
    #[cfg(unix)]
    fn audit_script(script: &str, options: &str) -> Report {
        let folder = tempfile::tempdir().unwrap();
        let program = folder.path().join("ciu");
        // A file that this process wrote could still be open in another test's child, and so not run.
        let written = std::process::Command::new("sh")
            .args(["-c", r#"printf %s "$1" > "$0" && chmod +x "$0""#])
            .arg(&program)
            .arg(format!("#!/bin/sh\nCIU='{CIU}'\n{script}\n"))
            .status();
        assert!(written.unwrap().success());
        audit(program.to_str().unwrap(), options)
    }

    #[cfg(unix)]
    const PROVES_TOO_MUCH: &str = r#""$CIU" "$@" | sed 's/"verdict":"refuted"/"verdict":"proved"/'"#;

    #[test]
    #[cfg(unix)]
    fn false_proofs_in_the_calculus_are_found() {
        let report = audit_script(PROVES_TOO_MUCH, "--calculus 40");
        assert!(report.wrong >= 10, "{report}");
    }

    #[test]
    #[cfg(unix)]
    fn false_witnesses_in_the_calculus_are_found() {
        let script = r#""$CIU" "$@" | sed 's/"context":"[^"]*"/"context":"fun () -> □"/'"#;
        let report = audit_script(script, "--calculus 40");
        assert!(report.wrong > 0 && report.wrong == report.refuted, "{report}");
    }

    #[test]
    #[cfg(unix)]
    #[ignore = "needs Erlang"]
    fn false_proofs_in_erlang_are_found() {
        let report = audit_script(PROVES_TOO_MUCH, "--erlang 40");
        assert!(report.wrong >= 10, "{report}");
    }

    #[test]
    #[cfg(unix)]
    #[ignore = "needs Erlang"]
    fn false_witnesses_in_erlang_are_found() {
        let script = r#""$CIU" "$@" | sed 's/"call":"/&exit(same), /'"#;
        let report = audit_script(script, "--erlang 20");
        assert!(report.wrong >= 4, "{report}");
    }

    #[test]
    #[cfg(unix)]
    fn a_hang_and_a_crash_each_cost_one_goal() {
        let script = r#"case $(grep -c . "$3") in 4) while :; do :; done ;; 3) exit 101 ;; *) exec "$CIU" "$@" ;; esac"#;
        let report = audit_script(script, "--calculus 4 --budget 1000");
        assert_eq!((report.pairs, report.unanswered, report.wrong), (4, 2, 0));
    }
}
