//! Gives every cargo command the quick, cached RocksDB of `deploy/scripts/rocksdb.sh`.
//!
//! The published librocksdb-sys compiles RocksDB file by file, anew for each profile and target folder. It takes a ready
//! library only from the environment, which a repository cannot set for `cargo install --git`.

use std::env;
use std::error::Error;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const SCRIPT: &str = "../scripts/rocksdb.sh";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=source/Cargo.lock");
    println!("cargo::rerun-if-env-changed=ROCKSDB_LIB_DIR");
    write_bindings()?;

    let library_folder = match env::var("ROCKSDB_LIB_DIR") {
        Ok(folder) => folder,
        Err(_) => {
            run_script("build")?;
            run_script("dir")?
        }
    };
    let cpp_library = if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" { "c++" } else { "stdc++" };
    println!("cargo::rustc-link-search=native={library_folder}");
    println!("cargo::rustc-link-lib=static=rocksdb");
    println!("cargo::rustc-link-lib=dylib={cpp_library}");
    Ok(())
}

fn write_bindings() -> Result<(), Box<dyn Error>> {
    let bindings = bindgen::builder().header(run_script("header")?).allowlist_file(".*/rocksdb/c\\.h").generate()?;
    Ok(bindings.write_to_file(PathBuf::from(env::var("OUT_DIR")?).join("bindings.rs"))?)
}

/// Returns what it printed.
fn run_script(task: &str) -> Result<String, Box<dyn Error>> {
    let output = Command::new("bash").args([SCRIPT, task]).stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("`rocksdb.sh {task}` failed; `deploy/scripts/need.sh build` installs what it needs").into());
    }
    Ok(String::from_utf8(output.stdout)?.trim_end().to_owned())
}
