package process

import (
	"testing"
	"testing/fstest"
)

func TestTheLeastLimitOfAllGroupsCounts(t *testing.T) {
	for want, files := range map[Size]map[string]string{
		0:    {"proc/self/cgroup": "0::/a\n4:memory:/a\n", "sys/fs/cgroup/a/memory.max": "max\n", "sys/fs/cgroup/memory/a/memory.limit_in_bytes": "9223372036854771712\n"},
		500:  {"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "900\n", "sys/fs/cgroup/job/memory.max": "500\n"},
		4096: {"proc/self/cgroup": "2:cpu:/x\n4:memory:/docker/1\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "4096\n", "sys/fs/cgroup/x/memory.max": "1"},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupMemory(root); got != want {
			t.Errorf("%v gives %d", files, got)
		}
	}
}

func TestAQuotaOfOneCore(t *testing.T) {
	const old = "sys/fs/cgroup/cpu/cpu.cfs_"
	for _, c := range []struct {
		want  bool
		files map[string]string
	}{
		{false, map[string]string{"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/cpu.max": "max 100000\n", "sys/fs/cgroup/a/cpu.max": "100001 100000\n"}},
		{true, map[string]string{"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/cpu.max": "max 100000\n", "sys/fs/cgroup/a/cpu.max": "100000 100000\n"}},
		{false, map[string]string{"proc/self/cgroup": "2:cpu,cpuacct:/x\n", old + "quota_us": "-1\n", old + "period_us": "100000\n"}},
		{true, map[string]string{"proc/self/cgroup": "2:cpu,cpuacct:/x\n", old + "quota_us": "2000\n", old + "period_us": "10000\n"}},
	} {
		root := fstest.MapFS{}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if hasOneCore(root) != c.want {
			t.Errorf("%v does not give %v", c.files, c.want)
		}
	}
}
