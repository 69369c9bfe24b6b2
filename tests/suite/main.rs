//! Every integration test, in one binary so that the suite links once.

mod commands;
mod generate;
mod import;
mod imports;
mod input;
mod library;
mod manual;
mod oracle;
mod pathd;
mod pictures;
mod procedures;
mod properties;
mod scale;
mod serve;
mod support;
mod traffic;
mod wire;
