package basis

import (
	"os"
	"strconv"
)

func Tune(name string, d int) int {
	if v, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return v
	}
	return d
}
