//! `meterflow manual`: the man page, the reference of settings and shell completions, all from the commands' own help.

use crate::args::one_of;
use crate::ending::Ending;
use crate::output::stdout;
use clap::{Arg, Command};
use clap_complete::Shell;
use meterflow_model::words;
use std::io::{Result, Write};

words! { Form { Man = "man", Markdown = "markdown", Bash = "bash", Zsh = "zsh", Fish = "fish" } }

const AFTER_HELP: &str = "\
Example:
  meterflow manual bash > ~/.local/share/bash-completion/completions/meterflow";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// What to print
    #[arg(value_parser = one_of!(Form))]
    form: Form,
}

const PRECEDENCE: &str = "\
Each flag has an environment variable, such as METERFLOW_COMMIT_INTERVAL_MS for --commit-interval-ms, and a key in the \
TOML file of --config, such as commit_interval_ms. A key at the top of the file is for every command, and one under \
[worker] for that command alone. The [kafka] table holds librdkafka settings, and [gateway] the mapping of gateways' \
names. A flag overrides its variable, and that overrides the file.";

pub fn run(args: Args, mut command: Command) -> anyhow::Result<Ending> {
    // clap_complete panics on a closed pipe, so the text is made first.
    let mut text = Vec::new();
    match args.form {
        Form::Man => man(&command, &mut text)?,
        Form::Markdown => markdown(&command, &mut text)?,
        Form::Bash => clap_complete::generate(Shell::Bash, &mut command, "meterflow", &mut text),
        Form::Zsh => clap_complete::generate(Shell::Zsh, &mut command, "meterflow", &mut text),
        Form::Fish => clap_complete::generate(Shell::Fish, &mut command, "meterflow", &mut text),
    }
    let mut out = stdout();
    out.write_all(&text)?;
    out.flush()?;
    Ok(Ending::Done)
}

/// A command's own flags, or a group that several share.
struct Section {
    title: String,
    text: String,
    flags: Vec<Flag>,
}

struct Flag {
    as_typed: String,
    help: String,
}

impl Flag {
    fn of(arg: &Arg) -> Self {
        let mut words = Vec::new();
        let mut help = arg.get_help().map(ToString::to_string).unwrap_or_default();
        if let Some(long) = arg.get_long() {
            words.push(format!("--{long}"));
        }
        if arg.get_action().takes_values() {
            words.push(placeholder(arg));
            if let Some(default) = arg.get_default_values().first() {
                help += &format!(" [default: {}]", default.display());
            }
        }
        Self { as_typed: words.join(" "), help }
    }
}

/// What stands for a flag's value: its choices, or else its name.
fn placeholder(arg: &Arg) -> String {
    let choices: Vec<_> = arg.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
    if !choices.is_empty() {
        return choices.join("|");
    }
    match arg.get_value_names() {
        Some([name, ..]) => name.to_string(),
        _ => arg.get_id().as_str().to_uppercase(),
    }
}

/// The commands that do something, each with its whole name.
fn leaves(command: &Command) -> Vec<(String, &Command)> {
    if !command.has_subcommands() {
        return vec![(command.get_name().to_owned(), command)];
    }
    let below = command.get_subcommands().flat_map(leaves);
    below.map(|(name, leaf)| (format!("{} {name}", command.get_name()), leaf)).collect()
}

fn about(command: &Command) -> String {
    command.get_about().map(ToString::to_string).unwrap_or_default()
}

fn flags_under(heading: Option<&str>, command: &Command) -> Vec<Flag> {
    command.get_arguments().filter(|arg| arg.get_help_heading() == heading).map(Flag::of).collect()
}

/// Each command's own flags, and then each group that several share.
fn sections(command: &Command) -> Vec<Section> {
    let mut own = Vec::new();
    let mut shared: Vec<Section> = Vec::new();
    for (title, leaf) in leaves(command) {
        let mut headings: Vec<&str> = leaf.get_arguments().filter_map(Arg::get_help_heading).collect();
        headings.dedup();
        let mut text = format!("{}.", about(leaf));
        for heading in headings {
            text += &format!(" It also takes the flags of \"{heading}\".");
            if shared.iter().all(|section| section.title != heading) {
                let flags = flags_under(Some(heading), leaf);
                shared.push(Section { title: heading.to_owned(), text: "Several commands take these.".into(), flags });
            }
        }
        own.push(Section { title, text, flags: flags_under(None, leaf) });
    }
    own.append(&mut shared);
    own
}

fn markdown(command: &Command, out: &mut Vec<u8>) -> Result<()> {
    writeln!(out, "# Settings\n\n{PRECEDENCE}\n")?;
    writeln!(out, "`meterflow manual markdown` prints this page. Each command's `--help` has an example.")?;
    for Section { title, text, flags } in sections(command) {
        writeln!(out, "\n## {title}\n\n{text}\n\n| Argument | Meaning |\n|---|---|")?;
        for Flag { as_typed, help } in flags {
            writeln!(out, "| `{}` | {help} |", as_typed.replace('|', "\\|"))?;
        }
    }
    Ok(())
}

fn man(command: &Command, out: &mut Vec<u8>) -> Result<()> {
    use clap_mangen::roff::{Roff, bold, roman};
    let mut page = Roff::new();
    page.control("TH", ["METERFLOW", "1", "", concat!("meterflow ", env!("CARGO_PKG_VERSION"))]);
    page.control("SH", ["NAME"]).text([roman(format!("meterflow - {}", about(command)))]);
    page.control("SH", ["DESCRIPTION"]).text([roman(PRECEDENCE)]);
    let after_help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    for paragraph in after_help.split("\n\n") {
        page.control("PP", []).text([roman(paragraph)]);
    }
    page.control("SH", ["COMMANDS"]);
    for Section { title, text, flags } in sections(command) {
        page.control("SS", [title.as_str()]).text([roman(text)]);
        for Flag { as_typed, help } in flags {
            page.control("TP", []).text([bold(as_typed)]).text([roman(help)]);
        }
    }
    page.to_writer(out)
}
