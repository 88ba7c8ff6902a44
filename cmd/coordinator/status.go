package main

import (
	"context"
	"encoding/json"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"staircase/internal/checkpoint"
	"staircase/internal/cluster"
	"staircase/internal/status"
)

func init() { register(statusCommand) }

func statusCommand(*app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status PATH",
		Short: "Show the progress of a run",
		Long: `Show the progress of a run. PATH is its join file, for live figures from the
coordinator, or its checkpoint, for those of the last commit. A checkpoint can be
read while its run goes on.`,
		Example: `  coordinator status run.join
  coordinator status run.ckpt --json`,
		Args: takes("PATH"),
		RunE: func(cmd *cobra.Command, args []string) error {
			snapshot, err := snapshotAt(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			var out destination
			if !asJSON {
				return out.write(snapshot.WriteText)
			}
			document, err := snapshot.JSON()
			if err != nil {
				return err
			}
			return out.writeBytes(document)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON, with the keys of --stats")
	return cmd
}

func snapshotAt(ctx context.Context, path string) (snapshot status.Snapshot, err error) {
	if info, err := os.Stat(path); err != nil {
		return snapshot, unreadable(path, err)
	} else if !info.Mode().IsRegular() {
		return snapshot, badUsage("%s is not a file; name a join file or a checkpoint", path)
	}
	saved, err := checkpoint.Inspect(path)
	if !errors.Is(err, checkpoint.ErrNotCheckpoint) {
		return status.OfCheckpoint(saved), err
	}
	document, err := cluster.FetchStatus(ctx, path)
	if errors.Is(err, cluster.ErrNotJoinFile) {
		return snapshot, badUsage("%s is neither a join file nor a checkpoint", path)
	} else if err != nil {
		return snapshot, err
	}
	err = json.Unmarshal(document, &snapshot)
	return snapshot, err
}
