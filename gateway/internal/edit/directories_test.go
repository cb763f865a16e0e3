package edit_test

import (
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestDirectoriesAreListedTrashedAndErased(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"d/a": "1", "d/e/b": "22", "d/e/f/c": "333", "d/e.txt": "4", "d2/a": "5", "top": "6"})
	l := Must(m.ListFolder(m.Ctx, "./d/", gateway.ListOptions{}))
	if len(l.Folders) != 1 || l.Folders[0].Name != "d/e" || l.Folders[0].Size != 5 || len(l.Documents) != 2 || l.Folder.Documents != 4 {
		t.Errorf("listing: %+v", l)
	}
	_, err := m.ListFolder(m.Ctx, "top", gateway.ListOptions{})
	AssertErrorIs(t, err, gateway.ErrNotFound)

	Must(m.TrashAll(m.Ctx, gateway.TrashOptions{Recursive: true}, "d/e", "top"))
	assertTrash(m, "d/e/b", "d/e/f/c", "top")
	if l = Must(m.ListFolder(m.Ctx, "d", gateway.ListOptions{Trash: true})); l.Folder.Documents != 2 || len(l.Documents) != 0 {
		t.Errorf("listing of the trash: %+v", l)
	}
	Must(m.RestoreAll(m.Ctx, "d/e/f"))
	Must(m.Erase(m.Ctx, gateway.EraseOptions{Recursive: true, TrashOnly: true}, "d2", "top"))
	assertTrash(m, "d/e/b")
	for _, all := range []string{"", ".", "/", "d/.."} {
		_, err = m.Erase(m.Ctx, gateway.EraseOptions{Recursive: true}, all)
		AssertErrorIs(t, err, gateway.ErrInvalid)
	}
	if plan := Must(m.Erase(m.Ctx, gateway.EraseOptions{Recursive: true}, "d")); len(plan.Documents) != 4 {
		t.Errorf("plan: %+v", plan)
	}
	m.AssertContents(Texts{"d2/a": "5"})
	assertObjectCount(m, 1)
}
