package status

import "github.com/prometheus/client_golang/prometheus"

// collector turns one snapshot into all the metrics of a scrape.
type collector func() Snapshot

// Describe names nothing beforehand, since the set of metrics follows the run.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (snapshot collector) Collect(out chan<- prometheus.Metric) {
	emit := func(kind prometheus.ValueType) func(name, help string, value float64) {
		return func(name, help string, value float64) {
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc("staircase_"+name, help, nil, nil), kind, value)
		}
	}
	gauge, counter := emit(prometheus.GaugeValue), emit(prometheus.CounterValue)
	s := snapshot()
	gauge("tasks_waiting", "Tasks that no worker holds.", float64(s.TasksWaiting))
	gauge("tasks_running", "Unfinished tasks that a worker holds.", float64(s.TasksRunning))
	gauge("workers", "Connected worker processes.", float64(s.RemoteWorkers()))
	gauge("threads", "Embedded threads and those of responsive workers.", float64(s.Threads()))
	gauge("degree", "Degree of the present round.", float64(s.Degree))
	gauge("elements", "Elements of the basis so far.", float64(s.Elements))
	gauge("pairs_left", "Pairs still to be reduced.", float64(s.PairsLeft))
	counter("rounds_total", "Finished rounds, resumed ones included.", float64(s.Rounds))
	counter("pairs_reduced_total", "Pairs reduced.", float64(s.PairsReduced))
	counter("zero_reductions_total", "Pairs that reduced to zero.", float64(s.ZeroReductions))
	counter("local_tasks_total", "Tasks finished by embedded threads.", float64(s.LocalTasks))
	counter("remote_tasks_total", "Tasks finished by worker processes.", float64(s.RemoteTasks))
	counter("stale_results_total", "Results that came when they were no longer needed.", float64(s.StaleResults))
	counter("sent_bytes_total", "Bytes sent to workers.", float64(s.BytesSent))
	counter("received_bytes_total", "Bytes received from workers.", float64(s.BytesReceived))
	gauge("seconds_since_progress", "How long there have been tasks and no result.", s.SinceProgress)
	gauge("stalled", "1 if the run makes no progress, as /progressz has it.", map[bool]float64{true: 1}[s.Stalled])
	gauge("idle_share", "The part of the workers' thread time in which they had no work.", s.IdleShare)
	counter("audits_failed_total", "Audits that found a wrong result.", float64(s.Audit.failed()))
	counter("dismissed_workers_total", "Workers sent away for wrong results.", float64(len(s.Dismissed)))
	if c := s.Checkpoint; c != nil {
		gauge("checkpoint_age_seconds", "Time since the last commit.", c.AgeSeconds)
		gauge("checkpoint_bytes", "Size of the checkpoint file.", float64(c.Bytes))
		counter("checkpoint_commits_total", "Commits to the checkpoint.", float64(c.Commits))
	}
}
