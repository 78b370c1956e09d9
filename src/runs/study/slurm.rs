//! Studies as Slurm job arrays. Slurm does the scheduling; the shared folder carries the news.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::folder::Study;
use crate::runs::error::RunsError;
use crate::runs::store;

const SUBMISSION: &str = "slurm.json";
const SCRIPT: &str = "slurm.sh";

/// A point takes seconds, so more tasks than this would mostly spend their time being scheduled.
const DEFAULT_TASKS: usize = 64;

/// How the names start of the variables that choose which jobs `squeue` and `scancel` see.
const FILTERS: [&str; 3] = ["SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS"];

/// A screen may be waiting for the answer.
const SQUEUE_PATIENCE: Duration = Duration::from_secs(2);

/// The user's options for a job array. What is left out, the cluster chooses.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Slurm {
    pub partition: Option<String>,
    pub account: Option<String>,
    /// The limit for each task, as `sbatch` spells it.
    pub time: Option<String>,
    /// The size of the array.
    pub tasks: Option<usize>,
}

/// The last job that a study was submitted as.
#[derive(Serialize, Deserialize)]
pub(super) struct Submission {
    pub job_id: u64,
    /// The cluster that took it, if `sbatch` named one. Ids are a cluster's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cluster: Option<String>,
    options: Slurm,
}

impl Study {
    /// Submits the points that are left as a job array, and returns the job's id.
    pub fn submit(&self, options: &Slurm) -> Result<u64, RunsError> {
        let folder = self.folder();
        let tasks = options.tasks.unwrap_or(DEFAULT_TASKS).min(self.width(self.plan.grid.len()));
        let program = std::env::current_exe().map_err(RunsError::io("submit", &folder))?;
        let script = script(&program, self.workspace.root(), &self.id, tasks, self.threads);
        store::replace(&folder.join(SCRIPT), &script)?;
        self.clear_ending()?;

        // The user's options go as arguments, where no shell sees them.
        let Slurm { partition, account, time, .. } = options;
        let given = [("partition", partition), ("account", account), ("time", time)];
        let given =
            given.iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        let mut sbatch = Command::new("sbatch");
        sbatch
            .current_dir(&folder)
            .args(["--parsable", "--requeue", "--output=slurm-%a.log", "--open-mode=append"])
            .arg(format!("--job-name={}", self.job_name()))
            .arg(format!("--array=1-{tasks}"))
            .arg(format!("--cpus-per-task={}", self.threads.unwrap_or(1)))
            .args(given)
            .arg(folder.join(SCRIPT));
        let answer = ask("sbatch", &mut sbatch)?;
        let (job_id, cluster) = accepted_as(&answer).ok_or_else(|| RunsError::Slurm {
            program: "sbatch",
            cause: format!("expected a job id, but got `{}`", crate::text::excerpt(&answer)),
        })?;
        let submission = Submission { job_id, cluster, options: options.clone() };
        store::save(&folder.join(SUBMISSION), &submission)?;
        Ok(job_id)
    }

    /// The options that it was last submitted with, if it ever was.
    pub fn slurm(&self) -> Result<Option<Slurm>, RunsError> {
        Ok(Submission::of(self)?.map(|job| job.options))
    }

    /// Job ids come round again, so a job is always asked for by this name too.
    fn job_name(&self) -> String {
        format!("apolune-{}", self.id)
    }
}

impl Submission {
    pub fn of(study: &Study) -> Result<Option<Self>, RunsError> {
        store::load_if_present(&study.folder().join(SUBMISSION))
    }

    /// Whether Slurm still has the job. Where nobody can say, it counts as there.
    pub fn is_listed(&self, study: &Study) -> bool {
        let mut squeue = self.command("squeue", study);
        squeue.args(["--noheader", "--format=%T"]).arg(format!("--jobs={}", self.job_id));
        // A cluster that is asked for by name gets a heading, whatever --noheader says.
        let is_state = |line: &str| !line.trim().is_empty() && !line.starts_with("CLUSTER:");
        match briefly(&mut squeue) {
            Ok((true, states)) => states.lines().any(is_state),
            Ok((false, complaint)) => !complaint.contains("Invalid job id"),
            Err(_) => true,
        }
    }

    pub fn cancel(&self, study: &Study) -> Result<(), RunsError> {
        match ask("scancel", self.command("scancel", study).arg(self.job_id.to_string())) {
            Err(RunsError::Slurm { program, cause }) if self.is_listed(study) => {
                let cause =
                    format!("{cause}. The study is stopped, and its tasks will end at once");
                Err(RunsError::Slurm { program, cause })
            }
            _ => Ok(()),
        }
    }

    /// A command about this job, without the user's standing filters, which could hide it.
    fn command(&self, program: &str, study: &Study) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os() {
            if FILTERS.iter().any(|prefix| name.as_bytes().starts_with(prefix.as_bytes())) {
                command.env_remove(name);
            }
        }
        command.arg(format!("--name={}", study.job_name()));
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        command
    }
}

/// The script of every task. It holds no text of the user's but two paths, and those are quoted.
fn script(
    program: &Path,
    workspace: &Path,
    study_id: &str,
    tasks: usize,
    threads: Option<usize>,
) -> Vec<u8> {
    let threads = threads.map(|threads| format!(" --threads {threads}")).unwrap_or_default();
    [
        b"#!/bin/sh\nunset APOLUNE_CORES\nexec ".as_slice(),
        &quoted(program.as_os_str()),
        b" --workspace ",
        &quoted(workspace.as_os_str()),
        b" task ",
        &quoted(study_id.as_ref()),
        format!(" --shard \"$SLURM_ARRAY_TASK_ID/{tasks}\"{threads}\n").as_bytes(),
    ]
    .concat()
}

/// One word for a POSIX shell, whatever is in it.
fn quoted(word: &OsStr) -> Vec<u8> {
    let parts: Vec<&[u8]> = word.as_bytes().split(|&byte| byte == b'\'').collect();
    [b"'".as_slice(), &parts.join(br"'\''".as_slice()), b"'"].concat()
}

/// The job's id and cluster, from `123` or `123;cluster` after whatever banner a site prints.
fn accepted_as(answer: &str) -> Option<(u64, Option<String>)> {
    // A site's wrapper may drop --parsable.
    let answer = answer.replace(" on cluster ", ";");
    let mut parts = answer.split_whitespace().next_back()?.split(';');
    Some((parts.next()?.parse().ok()?, parts.find(|name| !name.is_empty()).map(str::to_owned)))
}

/// What a Slurm command prints, or its complaint as an error.
fn ask(program: &'static str, command: &mut Command) -> Result<String, RunsError> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    let cause = match command.stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => return Ok(text(&output.stdout)),
        Ok(output) if output.stderr.is_empty() => output.status.to_string(),
        Ok(output) => text(&output.stderr),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            "not found; run this on a login node of a Slurm cluster".to_owned()
        }
        Err(error) => error.to_string(),
    };
    Err(RunsError::Slurm { program, cause })
}

/// Whether a command succeeded, and its output or else its complaint. A slow one is given up on.
fn briefly(command: &mut Command) -> io::Result<(bool, String)> {
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let deadline = Instant::now() + SQUEUE_PATIENCE;
    while child.try_wait()?.is_none() {
        if Instant::now() > deadline {
            child.kill()?;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let output = child.wait_with_output()?;
    let said = if output.status.success() { output.stdout } else { output.stderr };
    Ok((output.status.success(), String::from_utf8_lossy(&said).into_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_passes_any_workspace_through_as_one_word() {
        let workspace = "/a b/it's/$(echo x)`echo y`;\n#SBATCH \"é\\";
        let script = script(Path::new("echo"), Path::new(workspace), "s1", 4, Some(2));
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(OsStr::from_bytes(&script)).env("SLURM_ARRAY_TASK_ID", "3");
        let heard = ask("sh", &mut shell).unwrap();
        assert_eq!(heard, format!("--workspace {workspace} task s1 --shard 3/4 --threads 2"));
    }

    #[test]
    fn a_job_and_its_cluster_are_found_after_a_banner() {
        let on_alps = Some((4711, Some("alps".to_owned())));
        assert_eq!(accepted_as("Welcome\n4711;alps\n"), on_alps);
        assert_eq!(accepted_as("Submitted batch job 4711 on cluster alps"), on_alps);
        assert_eq!(accepted_as("Submitted batch job 12"), Some((12, None)));
        assert_eq!(accepted_as("no"), None);
    }
}
