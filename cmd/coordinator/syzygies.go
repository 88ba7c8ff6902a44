package main

import (
	"github.com/spf13/cobra"

	"staircase/internal/solve"
)

func init() { register(syzygiesCommand) }

func syzygiesCommand(a *app) *cobra.Command {
	var (
		input inputFlags
		flags computeFlags
	)
	cmd := &cobra.Command{
		Use:   "syzygies FILE",
		Short: "Compute the relations among a problem's generators",
		Long: `Compute the reduced basis of the module of vectors [a1,...,ak] with
a1*f1+...+ak*fk = 0, where f1, ..., fk are the generators in FILE (- is standard
input), zero ones included. The order is FILE's, followed by C.

Workers, limits and checkpoints are those of run, and resume continues it.`,
		Example: `  echo 'x*y, y*z, x*z' | coordinator syzygies -
  coordinator syzygies problem.sing --over ZZ/12 --format singular`,
		Args: takes("FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := flags.check(); err != nil {
				return err
			}
			problem, err := input.problem(a, args[0])
			if err != nil {
				return err
			}
			return flags.compute(a, inputName(args[0]), solve.Syzygies(problem))
		},
	}
	input.bind(cmd)
	flags.bind(cmd)
	flags.bindCheckpoint(cmd)
	return cmd
}
