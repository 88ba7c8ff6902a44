package main

import (
	"testing"

	"staircase/internal/corpus"
)

// remoteFolders are the parts of the corpus that go through worker processes.
var remoteFolders = []string{
	"papers", "edges", "prime", "integer", "modular", "rational", "lex", "local", "parameters", "extension", "modules", "noncommutative",
}

func TestCorpusThroughWorkers(t *testing.T) {
	for i, c := range corpus.Cases(t, remoteFolders...) {
		if testing.Short() && i%100 != 0 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			workers, args := d.startWorkers(2), remotely("join", "run", c.Path)
			if c.Lead {
				args = append(args, "--lead")
			}
			if !c.Matches([]byte(d.start("coordinator", args...).exits(0))) {
				t.Error("the answer is wrong")
			}
			if tasks := d.stats().LocalTasks; tasks > 0 {
				t.Errorf("%d tasks ran at the coordinator", tasks)
			}
			for _, worker := range workers {
				worker.exits(0)
			}
		})
	}
}
