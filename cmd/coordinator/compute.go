package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"staircase"
	"staircase/internal/checkpoint"
	"staircase/internal/coeff"
	"staircase/internal/job"
	"staircase/internal/process"
	"staircase/internal/route"
	"staircase/internal/syntax"
	"staircase/internal/task"
)

// computeFlags are the flags of a command that prints a basis or solutions, and can be resumed.
type computeFlags struct {
	command    *cobra.Command
	output     destination
	style      syntax.Style
	method     methodFlags
	session    sessionFlags
	limits     limitFlags
	checkpoint string
	every      time.Duration
	json       bool
	// again says that the same command resumes, and the command resume does not.
	again bool
}

// bind adds all flags but --checkpoint, which resume has as its argument.
func (f *computeFlags) bind(cmd *cobra.Command) {
	cmd.Flags().Var(&f.style.Format, "format", strings.Join(syntax.FormatNames, ", "))
	cmd.Flags().BoolVar(&f.style.Lead, "lead", false, "print lead terms only")
	f.bindRunning(cmd)
}

// bindRunning adds those that do not depend on what is printed.
func (f *computeFlags) bindRunning(cmd *cobra.Command) {
	f.command = cmd
	flags := cmd.Flags()
	flags.SortFlags = false
	f.output.bind(cmd)
	f.method.bind(cmd)
	f.session.bind(cmd)
	f.limits.bind(cmd)
	flags.DurationVar(&f.every, "checkpoint-every", job.CommitInterval, "the longest `DURATION` of finished work that a crash may lose; 0s commits every round")
}

func (f *computeFlags) bindCheckpoint(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.checkpoint, "checkpoint", "", "keep the run's state at `PATH`, and continue the same problem from there")
}

// check refuses flags that make no sense, whatever the problem.
func (f *computeFlags) check() error {
	if f.every < 0 || f.limits.time < 0 {
		return badUsage("a duration cannot be negative")
	}
	roles := []string{"--output", "--stats", "the checkpoint", "--join-file"}
	paths := []string{f.output.resolve(), f.session.stats.resolve(), destination(f.checkpoint).resolve(), destination(f.session.listener.JoinFile).resolve()}
	for i, path := range paths {
		for j, other := range paths[:i] {
			if path != "" && other != "" && sameFile(path, other) {
				return badUsage("%s and %s are both %s; give each its own file", roles[j], roles[i], path)
			}
		}
	}
	if err := f.session.check(); err != nil {
		return err
	}
	return f.output.check()
}

// computation is a call of package staircase, with the coordinator as its host.
type computation struct {
	*computeFlags
	app      *app
	question route.Problem // what to ask of the problem; nil to resume

	// These are set once the job has begun.
	job     *job.Job
	workers *session
}

// compute prints the basis that a question asks of a problem, going on from a
// checkpoint of it if there is one. The flags have passed check.
func (f *computeFlags) compute(a *app, problem *staircase.Problem, question func(route.Problem) route.Problem) error {
	asked := question(job.Reveal(problem).Problem)
	if err := f.checkFormat(asked); err != nil {
		return err
	}
	return f.carryOut(a, asked, f.printingBasis(problem.Basis))
}

// work is a call of package staircase. It returns what prints its result.
type work func(context.Context, staircase.Options) (func(io.Writer) error, error)

func (f *computeFlags) printingBasis(find func(context.Context, staircase.Options) (*staircase.Basis, error)) work {
	return func(ctx context.Context, options staircase.Options) (func(io.Writer) error, error) {
		basis, err := find(ctx, options)
		return func(w io.Writer) error {
			return basis.Write(w, staircase.Style{Format: f.style.Format.String(), Lead: f.style.Lead})
		}, err
	}
}

// carryOut hosts work on a question, or if that is nil on the checkpoint's.
func (f *computeFlags) carryOut(a *app, question route.Problem, w work) error {
	if question != nil && f.checkpoint != "" && checkpoint.IsVacant(f.checkpoint) {
		if err := destination(f.checkpoint).check(); err != nil {
			return err
		}
	}
	return (&computation{computeFlags: f, app: a, question: question}).run(w)
}

func (f *computeFlags) checkFormat(problem route.Problem) error {
	if err := route.CheckFormat(f.style.Format, problem.Spec(), route.Ask(problem).Commutes()); err != nil {
		return badUsage("%w", err)
	}
	return nil
}

func (c *computation) amend(r *job.Request) {
	c.method.amend(r)
	r.Problem, r.Every, r.Automatic, r.Logger = c.question, c.every, true, c.app.logger
}

// begin starts the workers of a job.
func (c *computation) begin(j *job.Job) (task.Env, error) {
	if err := c.checkFormat(j.Problem); err != nil {
		return task.Env{}, errors.Join(err, j.Log.Abandon())
	}
	if saved := j.Log.Summary(); saved.Commits > 1 {
		c.app.logger.Info("continuing from a checkpoint", "path", saved.Path, "rounds", saved.Progress.Rounds)
	}
	if j.Problem.Spec().Coefficients.Base == coeff.BaseIntegers {
		process.ExpectPointers()
	}
	s, err := c.session.start(c.app, j.Name, j.Ring, j.Log.Summary)
	if err != nil {
		return task.Env{}, errors.Join(err, j.Log.Abandon())
	}
	c.job, c.workers = j, s
	j.Log.WriteAheadWhen(s.pool.Resting)
	return s.env, nil
}

func (c *computation) run(solve work) error {
	interrupted := process.UntilSignal(context.Background())
	options := c.method.options()
	options.Checkpoint = c.checkpoint
	limited, release := c.limits.enforce(interrupted, c.app.started)
	write, err := solve(job.Host{Amend: c.amend, Begin: c.begin}.Hosting(limited), options)
	stop := context.Cause(limited)
	release()
	if err = failureOf(err).Err; c.job == nil {
		return err
	}
	s, log := c.workers, c.job.Log
	s.hideProgress()
	if err == nil {
		err = c.output.write(func(w io.Writer) error { return write(interruptible{interrupted, w}) })
		stop = context.Cause(interrupted)
	}

	switch {
	case succeeded(err) && c.job.Automatic:
		if err := log.Discard(); err != nil {
			c.app.logger.Warn("cannot remove the checkpoint", "cause", err)
		}
	case succeeded(err):
		if unsaved := log.Close(); unsaved != nil {
			err = fmt.Errorf("the result is written, but not saved: %w", unsaved)
		}
	case stop != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, stop)):
		err = c.stopped(log, stop)
	default:
		err = c.failed(log, err)
	}
	if err = s.end(err); err == nil {
		c.app.say("%s", s.tracker.Snapshot().Summary())
	}
	return err
}

type interruptible struct {
	ctx context.Context
	io.Writer
}

func (w interruptible) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}

// stopped saves a run that a signal or a limit has ended.
func (c *computation) stopped(log *checkpoint.Log, cause error) error {
	if err := log.Close(); err != nil {
		return fmt.Errorf("stopped by %w, and cannot save the work: %w%s", cause, err, c.howToResume(log))
	}
	return exitError{exitStopped, fmt.Errorf("stopped by %w%s", cause, c.howToResume(log))}
}

// failed saves what it can of a run that went wrong. A run that was too short to
// have a checkpoint, or that can never succeed, leaves nothing in the state folder.
func (c *computation) failed(log *checkpoint.Log, cause error) error {
	hopeless := exitCode(cause) == exitBadInput
	if c.job.Automatic && (hopeless || log.Summary().Path == "") {
		return errors.Join(cause, log.Discard())
	}
	if err := log.Close(); err != nil && !errors.Is(err, cause) && !errors.Is(cause, err) {
		cause = errors.Join(cause, err)
	}
	if hopeless {
		return cause
	}
	return fmt.Errorf("%w%s", cause, c.howToResume(log))
}

// howToResume ends a message with the command that goes on as this one would have,
// but without its limits.
func (c *computation) howToResume(log *checkpoint.Log) string {
	saved := log.Summary()
	if saved.Path == "" {
		return ""
	}
	if c.again {
		return fmt.Sprintf("\nThe checkpoint holds %d rounds. To continue, make the same call again.", saved.Progress.Rounds)
	}
	words := []string{shellWord(os.Args[0]), "resume", shellWord(saved.Path)}
	for _, name := range []string{"output", "format", "lead", "json", "threads", "listen", "join-file", "advertise", "audit", "http", "stats", "checkpoint-every"} {
		if flag := c.command.Flags().Lookup(name); flag == nil || !flag.Changed {
			continue
		} else if flag.Value.String() == flag.NoOptDefVal {
			words = append(words, "--"+name)
		} else {
			words = append(words, "--"+name+"="+shellWord(flag.Value.String()))
		}
	}
	return fmt.Sprintf("\nThe checkpoint holds %d rounds. To continue:\n  %s", saved.Progress.Rounds, strings.Join(words, " "))
}

func shellWord(word string) string {
	if regexp.MustCompile(`^[\w./:@%+,=-]+$`).MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
