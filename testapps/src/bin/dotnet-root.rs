//! Prints the folder of the install that the tests use, after fetching it if need be.

fn main() {
    println!("{}", testapps::fixtures::dotnet_root().display());
}
