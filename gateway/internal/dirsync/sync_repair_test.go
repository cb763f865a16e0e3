package dirsync_test

import (
	"os"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

// damageObjects applies one kind of damage to every document object in the store.
func (d directory) damageObjects(damage string) {
	for _, path := range d.ListFiles("store", "documents") {
		switch damage {
		case "missing":
			d.RemoveFiles(path)
		case "empty":
			d.NoError(os.Truncate(path, 0))
		case "truncated":
			d.NoError(os.Truncate(path, Must(os.Stat(path)).Size()-1))
		case "flipped":
			d.FlipBit(path, 20)
		}
	}
}

func TestSyncAndAddRepairDamagedObjects(t *testing.T) {
	files := Texts{"a.txt": "apples", "b.html": "<p>bananas</p>"}
	for _, damage := range []string{"missing", "empty", "truncated", "flipped"} {
		t.Run(damage, func(t *testing.T) {
			d := createSynced(t, gateway.Settings{}, files)
			d.NoError(d.Tag(d.Ctx, "team/a.txt", "urgent"))
			assertIntact := func() {
				t.Helper()
				d.AssertContents(Texts{"team/a.txt": files["a.txt"], "team/b.html": files["b.html"]})
				d.AssertFinds("urgent apples", "team/a.txt")
				d.AssertNoFaults()
				d.assertSyncWith(gateway.SyncOptions{Compare: true}, nil, "")
			}
			d.damageObjects(damage)
			if r := d.assertSyncWith(gateway.SyncOptions{Compare: true}, nil, "repaired a.txt, repaired b.html"); r.Counts[gateway.Unchanged] != 0 {
				t.Errorf("counts = %v, expected no unchanged file", r.Counts)
			}
			assertIntact()

			if damage != "flipped" { // which no listing shows
				d.damageObjects(damage)
				d.assertSync("repaired a.txt, repaired b.html")
				assertIntact()
			}

			d.damageObjects(damage)
			t.Chdir(d.getPath(".."))
			for _, report := range Must(d.AddPaths(d.Ctx, "team")) {
				if report.Outcome != gateway.Repaired {
					t.Errorf("add reports %+v, expected repaired", report)
				}
			}
			assertIntact()
		})
	}
}

func TestSyncRepairsWhatItMovesRestoresOrUpdates(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "one", "b": "two", "c": "three", "d": "four", "e": "five"})
	d.NoError(d.Trash(d.Ctx, "team/b"))
	d.damageObjects("missing")
	d.renameFiles("a", "z", "d", "swap", "e", "d", "swap", "e")
	d.NoError(os.Chtimes(d.getPath("c"), time.Time{}, time.Unix(1e9, 0)))
	d.assertSync("restored b, repaired b, updated c, repaired c, moved e>d, repaired d, moved d>e, repaired e, moved a>z, repaired z")
	d.AssertContents(Texts{"team/z": "one", "team/b": "two", "team/c": "three", "team/d": "five", "team/e": "four"})
	d.AssertVersions("team/d", "five")
	d.assertSync("")
}

func TestWatchRepairsAMissingObject(t *testing.T) {
	t.Parallel()
	d := createSynced(t, gateway.Settings{}, Texts{"a": "apples"})
	waitUntilReported := d.startWatch(time.Second)
	waitUntilReported("")
	d.damageObjects("missing")
	waitUntilReported("repaired a")
	d.AssertContents(Texts{"team/a": "apples"})
}
