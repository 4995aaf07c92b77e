fn main() -> std::process::ExitCode {
    ciu::main()
}
