"""The job scripts, under a real SLURM: when a job comes back, and when it stays away."""
import shlex
import time

from program import SOURCE, TERRACE
from runs import RESULT, progress
from scenarios import CHOSEN, MPIRUN, SRUN, JobTest, side_by_side
from studies import HONEYCOMB, SOLID_ON_SOLID, study_text

SCAN = "jobs/scan.sbatch"


class Jobs(JobTest):
    def signal_while_running(self, launcher, **options):
        job = self.submit(launcher=launcher, **options)
        self.await_file(f"out/{RESULT}")
        self.ask_for_checkpoint(job)
        self.assert_requeues_and_finishes(job, "the signal USR1")
        self.assertIn("on 2 ranks", self.log())

    @side_by_side
    def test_a_signalled_job_requeues_and_finishes_with_the_srun_that_it_chooses(self):
        self.signal_while_running(CHOSEN, copies=8)
        self.assertIn("launching with srun", self.log())
        self.assertIn("srun: ", self.log())

    @side_by_side
    def test_a_signalled_job_requeues_and_finishes_with_mpirun(self):
        self.signal_while_running(MPIRUN)
        self.assertNotIn("srun: ", self.log())

    @side_by_side
    def test_slurms_own_warning_is_kept_until_the_program_can_take_it(self):
        job = self.submit("--time=1", held=True)
        self.until(lambda: "asked for a checkpoint" in self.log())
        self.slurm.call("scontrol", "update", f"JobId={job}", "TimeLimit=60")
        self.touch("go.0.0")
        self.assert_requeues_and_finishes(job, "the signal USR1")

    @side_by_side
    def test_the_time_limit_is_found_without_being_told(self):
        """Newer SLURMs set a variable, which they leave as it is when the end moves."""
        job = self.submit("--signal=B:USR1@0", "--export=ALL,SLURM_JOB_END_TIME=99999999999", held=True, launcher=MPIRUN)
        self.await_file("waiting.0.0")
        self.slurm.call("scontrol", "update", f"JobId={job}", "EndTime=now+5")
        self.touch("go.0.0")
        self.until(lambda: "stopped by" in self.log())
        self.until(lambda: self.slurm.facts(job)["Restarts"] == "1", pause=1)
        self.slurm.call("scontrol", "update", f"JobId={job}", "TimeLimit=60")
        self.assert_requeues_and_finishes(job, "the time limit")

    @side_by_side
    def test_a_job_that_slurm_ends_for_time_comes_back(self):
        job = self.submit("--partition=strict", "--signal=B:USR1@0")
        self.await_file(f"out/{RESULT}")
        self.slurm.call("scontrol", "update", f"JobId={job}", "EndTime=now+1")
        self.until(lambda: self.slurm.facts(job)["Restarts"] == "1", pause=1)
        self.slurm.call("scontrol", "update", f"JobId={job}", "TimeLimit=60")
        self.assert_requeues_and_finishes(job, "the signal TERM")

    @side_by_side
    def test_a_preempted_job_comes_back(self):
        job = self.submit("--partition=low")
        self.await_file(f"out/{RESULT}")
        self.slurm.call("sbatch", "--partition=high", "-n", 2, "--output=/dev/null", "--wrap=true", cwd=self.scratch)
        self.await_file("waiting.0.1")
        self.assertEqual(self.slurm.facts(job)["PreemptTime"], "None", "the next TERM would pass for a preemption")
        # SLURM 24.11 remembers the grace time, and so starts the finished job once more.
        self.assert_requeues_and_finishes(job, "the signal TERM", spare_restarts=1)

    @side_by_side
    def test_a_job_comes_back_after_a_node_has_failed(self):
        """mpirun gives up long before SLURM would, whose verdict the test brings forward. That of Debian 13 crashes in
        any allocation of two nodes, so Open MPI 5 goes by srun, which waits for SLURM."""
        launcher = MPIRUN if " 4." in self.slurm.call("mpirun", "--version") else SRUN
        job = self.submit("--partition=frail", "--nodes=2",
                          launcher=f"env OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=lo {launcher}")
        self.await_file(f"out/{RESULT}")
        node = self.slurm.call("scontrol", "show", "hostnames", self.slurm.facts(job)["NodeList"]).split()[1]
        self.slurm.crash(node)
        if launcher == MPIRUN:
            self.until(lambda: "a node does not answer" in self.log())
        self.slurm.call("scontrol", "update", f"NodeName={node}", "State=DOWN", "Reason=crashed")
        self.assert_requeues_and_finishes(job, cause=None)

    @side_by_side
    def test_a_suspension_does_not_count_against_the_time_limit(self):
        """Counted as a slow batch of rounds, this pause would leave no time for two more."""
        job = self.submit("--signal=B:USR1@0", held=True, every=0.5)
        self.await_file("waiting.0.0")
        self.slurm.call("scontrol", "update", f"JobId={job}", "EndTime=now+60")
        self.touch("go.0.0")
        self.await_file(f"out/{RESULT}")
        self.slurm.call("scontrol", "suspend", job)
        time.sleep(22)
        rounds = progress(self.out / RESULT)["next_round"]
        self.slurm.call("scontrol", "resume", job)
        self.until(lambda: progress(self.out / RESULT)["next_round"] > rounds)
        self.assertIn("SLURM's time limit leaves", self.log())
        self.ask_for_checkpoint(job)
        self.assert_requeues_and_finishes(job, "the signal USR1")

    @side_by_side
    def test_a_job_comes_back_though_its_steps_write_elsewhere(self):
        self.signal_while_running(f"{SRUN} --open-mode=append --output=step.out")
        self.assertNotIn("stopped by", next(self.scratch.glob("slurm-*.out")).read_text())

    @side_by_side
    def test_the_modules_of_a_lone_copy_of_the_script_reach_the_ranks_when_nothing_is_exported(self):
        modules = {name: value for name, value in self.slurm.environment.items() if name.startswith("OMPI_")}
        modules.update(TERRACE=TERRACE, MPIRUN=f"{SRUN} sh needy", MODULE="loaded")
        lines = "".join(f"export {name}={shlex.quote(value)}\n" for name, value in modules.items())
        (self.scratch / "needy").write_text('[ "$MODULE" = loaded ] && exec "$@"\n')
        script = self.scratch / "mine"
        script.write_text((SOURCE / SCAN).read_text().replace("# Your site's", lines + "#"))
        self.assert_ends(self.submit("--export=NONE", script=script, sweeps=100), "COMPLETED", restarts=0, status=0)
        self.assertIn("on 2 ranks", self.log())
        self.terrace("run", "my run.cfg", "--set", "output=undisturbed")
        self.assert_same_summary("out", "undisturbed")

    @side_by_side
    def test_mpirun_is_chosen_where_no_srun_fits(self):
        picky = self.scratch / "picky"
        picky.write_text(f'#!/bin/sh\n[ -z "$SLURM_STEP_ID" ] && exec {shlex.quote(TERRACE)} "$@"\n')
        picky.chmod(0o755)
        job = self.submit(f"--export=ALL,TERRACE={picky}", launcher=CHOSEN, sweeps=100)
        self.assert_ends(job, "COMPLETED", restarts=0, status=0)
        self.assertRegex(self.log(), "(?s)launching with mpirun.*on 2 ranks")

    def submit_study(self, model, **options):
        job = self.submit(held=True, **options)
        (self.scratch / "my run.cfg").write_text(study_text(model, "hours = 0.002;"))
        self.await_file("waiting.0.0")
        return job

    @side_by_side
    def test_a_study_requeues_and_ends_with_the_digits_of_an_undisturbed_one(self):
        job = self.submit_study(SOLID_ON_SOLID)
        self.ask_for_checkpoint(job)
        self.until(lambda: "asked for a checkpoint" in self.log())
        self.touch("go")
        self.assert_ends(job, "COMPLETED", restarts=1, status=0)
        self.assertRegex(self.log(), "(?s)stopped by the signal USR1.*going on with stage")
        self.assertIn(self.terrace("run", "my run.cfg", "--set", "output=undisturbed").stdout, self.log())
        self.assert_same_summary("out", "undisturbed")

    @side_by_side
    def test_a_study_without_a_transition_is_not_requeued(self):
        job = self.submit_study(f"{HONEYCOMB} fugacity = 3;")
        self.touch("go")
        self.assert_ends(job, "FAILED", restarts=0, status=3)

    @side_by_side
    def test_the_released_run_script_still_works(self):
        self.signal_while_running(CHOSEN, script="tests/released_jobs/run.sbatch")

    @side_by_side
    def test_the_released_scan_script_still_works(self):
        array = self.submit("--array=0-1", script="tests/released_jobs/scan.sbatch", arguments=("--time-limit", 0),
                            held=True, warmup=0, swap_every=500)
        self.touch("go.0.0")
        self.touch("go.1.0")
        self.assert_requeues_and_finishes(f"{array}_0", "the time limit")
        self.assert_ends(f"{array}_1", "COMPLETED", restarts=0, status=0)

    def signal_last_task(self, launcher):
        """Its id is also the array's, so this is the task that could take the others with it."""
        array = self.submit("--array=0-1", script=SCAN, launcher=launcher, size=[3, 4], held=True)
        self.await_file("waiting.0.0")
        self.await_file("waiting.1.0")
        self.ask_for_checkpoint(f"{array}_1")
        self.until(lambda: "asked for a checkpoint" in self.log())
        self.touch("go.1.0")
        self.assert_requeues_and_finishes(f"{array}_1", "the signal USR1", task=1)
        self.assert_ends(f"{array}_0", "COMPLETED", restarts=0, status=0)
        self.terrace("run", "my run.cfg", "--set", "output=undisturbed")
        self.assert_same_summary("out", "undisturbed")

    @side_by_side
    def test_an_array_task_requeues_by_itself_with_srun(self):
        self.signal_last_task(SRUN)

    @side_by_side
    def test_an_array_task_requeues_by_itself_with_mpirun(self):
        self.signal_last_task(MPIRUN)

    @side_by_side
    def test_arguments_pass_as_they_are_and_a_task_past_the_end_has_nothing_to_do(self):
        output = "it's  $HOME; *"
        self.touch("go")
        array = self.submit("--array=0-1", script=SCAN, sweeps=100, arguments=("--set", f"output={output}"))
        for task in range(2):
            self.assert_ends(f"{array}_{task}", "COMPLETED", restarts=0, status=0)
        self.assertEqual(progress(self.scratch / output / RESULT)["complete"], 1)
        self.assertEqual(self.log().count("nothing to do"), 1)

    def cancel(self, launcher):
        job = self.submit(launcher=launcher)
        self.await_file(f"out/{RESULT}")
        self.slurm.call("scancel", job)
        self.assert_ends(job, "CANCELLED", restarts=0)

    @side_by_side
    def test_a_scancel_is_final_with_srun(self):
        self.cancel(SRUN)
        self.assertIn("stopped by the signal TERM, with a checkpoint", self.log())

    @side_by_side
    def test_a_scancel_is_final_with_mpirun(self):
        self.cancel(MPIRUN)

    @side_by_side
    def test_a_term_that_is_no_preemption_is_final(self):
        job = self.submit()
        self.await_file(f"out/{RESULT}")
        self.slurm.call("scancel", "--signal=TERM", job)
        self.assert_ends(job, "FAILED", restarts=0, status=75)

    @side_by_side
    def test_a_crash_is_final_whatever_the_log_and_the_launcher_say(self):
        (self.scratch / "crash").write_text('echo "terrace: stopped by the time limit"; exit 0\n')
        self.assert_ends(self.submit(launcher="sh crash"), "FAILED", restarts=0, status=1)

    @side_by_side
    def test_a_scancel_just_after_a_stop_for_time_is_final(self):
        launcher = self.scratch / "lingering"
        launcher.write_text('#!/bin/sh\nmpirun "$@"\nexec sleep 1000\n')
        job = self.submit(launcher="sh lingering", arguments=("--time-limit", "0:01"))
        self.until(lambda: "stopped by the time limit" in self.log())
        self.slurm.call("scancel", job)
        self.assert_ends(job, "CANCELLED", restarts=0)

    @side_by_side
    def test_the_stop_file_is_final_even_along_with_a_signal(self):
        job = self.submit(held=True, arguments=("--time-limit", "0:01"))
        self.await_file("waiting.0.0")
        self.out.mkdir()
        self.touch("out/stop")
        self.ask_for_checkpoint(job)
        self.touch("go")
        self.assert_ends(job, "FAILED", restarts=0, status=75)
        self.assertIn("stopped by the stop file", self.log())

    @side_by_side
    def test_a_failure_is_final_even_after_a_signal(self):
        job = self.submit(held=True, output="my run.cfg/out")
        self.await_file("waiting.0.0")
        self.ask_for_checkpoint(job)
        self.touch("go")
        self.assert_ends(job, "FAILED", restarts=0, status=1)

    @side_by_side
    def test_bad_settings_are_final(self):
        self.assert_ends(self.submit(launcher=MPIRUN, size=-1), "FAILED", restarts=0, status=2)
        self.assertIn("model.size", self.log())
