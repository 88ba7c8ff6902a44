package cluster

// Figures is a snapshot of a pool. The JSON names are part of the statistics
// file.
type Figures struct {
	// A task counts where its first result came from.
	LocalTasks  int64 `json:"local_tasks"`
	RemoteTasks int64 `json:"remote_tasks"`
	// StaleResults counts the results that came when they were no longer needed.
	StaleResults  int64 `json:"stale_results"`
	TasksWaiting  int   `json:"tasks_waiting"`
	TasksRunning  int   `json:"tasks_running"`
	BytesSent     int64 `json:"bytes_sent"`
	BytesReceived int64 `json:"bytes_received"`

	Workers []WorkerFigures `json:"workers"`
}

// WorkerFigures describes a connected worker, or the embedded threads.
type WorkerFigures struct {
	Name       string  `json:"name"`
	Embedded   bool    `json:"embedded"`
	Address    string  `json:"address,omitempty"`
	Threads    int     `json:"threads"`
	Busy       int     `json:"busy"`
	Tasks      int64   `json:"tasks"`
	CPUSeconds float64 `json:"cpu_seconds,omitempty"`
	// Silent says that its heartbeats are overdue.
	Silent bool `json:"silent"`
}

// Figures returns the pool's present figures.
func (p *Pool) Figures() Figures {
	p.mu.Lock()
	defer p.mu.Unlock()
	f := p.totals
	f.TasksWaiting, f.TasksRunning = p.schedule.backlog()
	f.BytesSent, f.BytesReceived = p.traffic.sent.Load(), p.traffic.received.Load()
	f.Workers = make([]WorkerFigures, len(p.schedule.workers))
	for i, seat := range p.schedule.workers {
		w := WorkerFigures{Name: "embedded", Embedded: true, Tasks: f.LocalTasks}
		if !seat.embedded {
			w = p.peers[seat.id].figures
		}
		w.Threads, w.Busy, w.Silent = seat.slots, len(seat.leases), seat.silent
		f.Workers[i] = w
	}
	return f
}
