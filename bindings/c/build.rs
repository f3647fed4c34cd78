//! Names the shared library as the Makefile installs it. Cargo cannot, since `libucz` is the Rust library's name.

fn main() {
    let is_apple = std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    // On macOS the name is a whole path, which is set on installing.
    let argument = if is_apple { "-headerpad_max_install_names" } else { "-soname,libucz.so.0" };
    println!("cargo::rustc-cdylib-link-arg=-Wl,{argument}");
    println!("cargo::rerun-if-changed=build.rs");
}
