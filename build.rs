//! Lists the fixtures that `vested demo` carries, so that the source names no fund.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=fixtures/demo.toml");
    // Formulas are followed by recursion, and Windows gives a program an eighth of Linux's stack.
    if env::var("CARGO_CFG_TARGET_OS")? == "windows" {
        let is_microsoft = env::var("CARGO_CFG_TARGET_ENV")? == "msvc";
        let flag = if is_microsoft { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{}", 8 << 20);
    }
    let mut listing = String::from("&[\n");
    // Every quoted path in the script is a file to carry.
    for path in fs::read_to_string("fixtures/demo.toml")?.split('"').skip(1).step_by(2) {
        if Path::new("fixtures").join(path).is_file() {
            writeln!(
                listing,
                "({path:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/fixtures/\", {path:?}))),"
            )?;
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("demo_files.rs"), listing + "]")?)
}
