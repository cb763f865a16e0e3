package dirsync_test

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// startWatch starts Watch. It returns a function that waits for a sync whose changes or error
// contain a substring.
func (d directory) startWatch(rescan time.Duration) (waitUntilReported func(string)) {
	ctx, cancel := context.WithCancel(d.Ctx)
	passes := make(chan string, 1000)
	go func() {
		defer close(passes)
		passes <- d.Watch(ctx, d.dir, gateway.WatchOptions{Rescan: rescan, Report: func(r *gateway.SyncReport, err error) {
			if passes <- formatChanges(r); err != nil {
				passes <- err.Error()
			}
		}}).Error()
	}()
	d.T.Cleanup(func() {
		for cancel(); ; {
			if _, open := <-passes; !open {
				return
			}
		}
	})
	return func(words string) {
		d.T.Helper()
		var seen []string
		for late := time.After(time.Minute); ; {
			select {
			case pass, open := <-passes:
				if seen = append(seen, pass); strings.Contains(pass, words) {
					return
				} else if open {
					continue
				}
			case <-late:
			}
			d.T.Fatalf("no sync has %q, only %q", words, seen)
		}
	}
}

func TestWatchFollowsEvents(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples"})
	waitUntilReported := d.startWatch(time.Hour)
	waitUntilReported("")
	d.writeFiles(Texts{"new/deep/b": "bananas"})
	waitUntilReported("added new/deep/b")
	d.AssertFinds("bananas", "team/new/deep/b")
	d.renameFiles("new", "renamed")
	waitUntilReported("moved new/deep/b>renamed/deep/b")
	d.writeFiles(Texts{"new/deep/c": "cherries"}) // where the watch on the renamed directory was
	waitUntilReported("added new/deep/c")
	d.writeFiles(Texts{"new/deep/c": "more cherries"})
	waitUntilReported("replaced new/deep/c")
	d.deleteFiles("renamed/deep/b")
	waitUntilReported("trashed renamed/deep/b")
	d.NoError(d.Forget(d.Ctx, d.dir))
	d.writeFiles(Texts{"d": "dates"})
	waitUntilReported("does not follow")
}

func TestWatchDebouncesAFile(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples"})
	waitUntilReported := d.startWatch(time.Hour)
	waitUntilReported("")
	d.writeFiles(Texts{"other": "pears"})
	pauses := 0 // on a busy machine, the writer may stall for longer than the debounce interval
	for i := range 25 {
		startTime := time.Now()
		d.writeFiles(Texts{"growing": strings.Repeat("line\n", 1+i)})
		if time.Sleep(100 * time.Millisecond); time.Since(startTime) > 900*time.Millisecond {
			pauses++
		}
	}
	waitUntilReported("added growing")
	if actual := d.ReadVersions("team/growing"); pauses == 0 && !slices.Equal(actual, []string{strings.Repeat("line\n", 25)}) {
		t.Errorf("the versions are %q", actual)
	}
}

func TestWatchDebouncesItsPatternFile(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{".verifuzzyignore": "secret", "secret": "hidden", "a": "apples"})
	d.writeFiles(Texts{".verifuzzyignore": ""}) // as an editor does when it starts to save
	startTime, waitUntilReported := time.Now(), d.startWatch(time.Hour)
	waitUntilReported("")
	d.writeFiles(Texts{".verifuzzyignore": "secret\nother"})
	stalled := time.Since(startTime) > 900*time.Millisecond
	if waitUntilReported("replaced .verifuzzyignore"); !stalled {
		d.AssertFinds("hidden")
		d.assertTrash()
	}
}

func TestWatchSurvivesAMissingDirectory(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples", "b": "bananas"})
	waitUntilReported := d.startWatch(time.Second)
	waitUntilReported("")
	d.NoError(os.Rename(d.dir, d.dir+".away"))
	waitUntilReported("cannot be read")
	d.NoError(os.Mkdir(d.dir, 0o700))
	waitUntilReported("has no files now")
	d.NoError(os.WriteFile(d.dir+".away/c", []byte("cherries"), 0o600))
	d.deleteFiles(".")
	d.NoError(os.Rename(d.dir+".away", d.dir))
	waitUntilReported("added c")
	d.assertTrash()
}
