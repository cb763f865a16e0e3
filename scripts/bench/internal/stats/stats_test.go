package stats

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestPercentileIsTheNearestRank(t *testing.T) {
	for _, c := range []struct{ n, p, want int }{
		{1, 99, 0}, {10, 99, 9}, {100, 99, 98}, {101, 99, 99}, {300, 99, 296}, {10, 50, 4}, {10, 0, 0}, {10, 100, 9}, {0, 99, 0},
	} {
		if got := Percentile(rand.Perm(c.n), c.p); got != c.want {
			t.Errorf("p%d of the %d numbers from 0 is %d, want %d", c.p, c.n, got, c.want)
		}
	}
}

func TestMedianAndMean(t *testing.T) {
	odd, even := []time.Duration{90, 10, 20}, []time.Duration{90, 10, 20, 40}
	if got := [...]time.Duration{Median(odd), Median(even), Mean(odd), Median(odd[:0]), Mean(nil)}; got != [...]time.Duration{20, 30, 40, 0, 0} {
		t.Errorf("got %v", got)
	}
	if odd[0] != 90 {
		t.Error("the values were sorted in place")
	}
}

func TestInterleaveRotatesAndKeepsTimesApart(t *testing.T) {
	var order []string
	times, err := Interleave(2, 5, 2, func(c, i int) error {
		if order = append(order, fmt.Sprintf("%c%d", 'a'+c, i)); c == 1 && i == 3 {
			time.Sleep(20 * time.Millisecond)
		}
		return nil
	})
	if got, want := strings.Join(order, " "), "a0 a1 b0 b1 b2 b3 a2 a3 a4 b4"; err != nil || got != want {
		t.Fatalf("got %s, %v; want %s", got, err, want)
	}
	if times[1][3] < 20*time.Millisecond {
		t.Errorf("the slow step is not where it belongs: %v", times)
	}
	if _, err := Interleave(2, 5, 2, func(int, int) error { return errors.ErrUnsupported }); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("a step's error became %v", err)
	}
}
