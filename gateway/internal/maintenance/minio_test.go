package maintenance_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
	"github.com/verifuzzy/verifuzzy/internal/s3test"
)

// The server sets environment variables, so this test cannot be parallel.
func TestCollectionOnMinIO(t *testing.T) {
	server := s3test.StartMinIO(t)
	create := func(t *testing.T, bucket string, options ...gateway.Option) *Member {
		return CreateCollection(t, Embedded, gateway.Settings{Location: gateway.Location{Store: server.Location(bucket)}}, options...)
	}
	assertNoVersionsRemain := func(m *Member, bucket string) {
		m.T.Helper()
		versions, markers := server.ListVersions(m.T, bucket)
		for _, version := range versions {
			if !*version.IsLatest {
				m.T.Errorf("%s has a noncurrent version", *version.Key)
			}
		}
		if notes := m.AssertNoFaults().Notes; len(markers) > 0 || len(notes) > 0 {
			m.T.Errorf("%d delete markers remain, and the notes are %q", len(markers), notes)
		}
	}

	t.Run("life cycle with versioning", func(t *testing.T) {
		bucket, backupBucket := server.CreateBucket(t, false), server.CreateBucket(t, false)
		server.SetVersioning(t, bucket, "Enabled")
		m := create(t, bucket)
		m.MustAdd(Texts{"a": "apples", "b": "bananas", "c": "cherries"})
		m.NoError(m.Remove(m.Ctx, "b"))
		assertNoVersionsRemain(m, bucket)
		m.NoError(m.Rekey(m.Ctx))
		assertNoVersionsRemain(m, bucket)
		m.MustAdd(Texts{"d": "dates"})
		m.NoError(m.Compact(m.Ctx))
		assertNoVersionsRemain(m, bucket)
		m.JoinAs(0).AssertFinds("cheries", "c")
		m.MustBackUp(server.Location(backupBucket), gateway.BackupOptions{})
		RecoverFromStore(t, m.MustExportKey(), server.Location(backupBucket)).AssertContents(Texts{"a": "apples", "c": "cherries", "d": "dates"})
	})

	t.Run("object lock", func(t *testing.T) {
		var notices NoticeRecorder
		bucket := server.CreateBucket(t, true)
		m := create(t, bucket, notices.Option())
		m.MustAdd(Texts{"a": "apples", "b": "bananas", "c": "cherries"})
		server.SetLegalHold(t, bucket, "ON")
		m.NoError(m.Remove(m.Ctx, "a", "b"))
		if !notices.Contains("noncurrent versions of deleted documents (2)") {
			t.Error("no notice says that the documents remain")
		}
		m.NoError(m.Compact(m.Ctx))
		if notes := fmt.Sprint(m.AssertNoFaults().Notes); !strings.Contains(notes, "keeps noncurrent versions") {
			t.Errorf("the notes are %s", notes)
		}
		server.SetLegalHold(t, bucket, "OFF")
		m.NoError(m.Compact(m.Ctx))
		assertNoVersionsRemain(m, bucket)
		m.AssertContents(Texts{"c": "cherries"})
	})

	t.Run("compact reports a locked index that has an erased document's name and words", func(t *testing.T) {
		var notices NoticeRecorder
		bucket := server.CreateBucket(t, true)
		m := create(t, bucket, notices.Option())
		m.MustAdd(Texts{"a": "apples", "b": "bananas", "c": "cherries"})
		m.NoError(m.Remove(m.Ctx, "a"))
		server.SetLegalHold(t, bucket, "ON")
		m.NoError(m.Compact(m.Ctx))
		if !notices.Contains("noncurrent versions of deleted index objects") {
			t.Errorf("the notices are %q", notices.Messages)
		}
	})

	t.Run("compact keeps the last version of a document that a recovery lacked", func(t *testing.T) {
		var notices NoticeRecorder
		bucket := server.CreateBucket(t, true)
		m := create(t, bucket)
		m.MustAdd(Texts{"a": "apples"})
		var markers []*s3.DeleteObjectInput
		versions, _ := server.ListVersions(t, bucket)
		for _, version := range versions {
			if !strings.Contains(*version.Key, "/heads/") {
				marker := &s3.DeleteObjectInput{Bucket: &bucket, Key: version.Key}
				marker.VersionId = Must(server.Client.DeleteObject(m.Ctx, marker)).VersionId
				markers = append(markers, marker)
			}
		}
		m = RecoverFromStore(t, m.ReadKeyFile(), server.Location(bucket)).Reopen(notices.Option())
		m.NoError(m.Compact(m.Ctx))
		m.AssertContents(Texts{})
		if !notices.Contains("no record shows to be erased (1)") {
			t.Errorf("the notices are %q", notices.Messages)
		}
		for _, marker := range markers {
			Must(server.Client.DeleteObject(m.Ctx, marker))
			_, err := server.Client.HeadObject(m.Ctx, &s3.HeadObjectInput{Bucket: &bucket, Key: marker.Key})
			if err != nil {
				t.Errorf("%s cannot be restored: %v", *marker.Key, err)
			}
		}
		m.MustRepair()
		m.AssertContents(Texts{"a": "apples"})
	})

	t.Run("compact deletes the versions of documents erased after a recovery", func(t *testing.T) {
		bucket := server.CreateBucket(t, true)
		m := create(t, bucket)
		m.MustAdd(Texts{"a": "apples", "b": "bananas", "c": "cherries"})
		m = RecoverFromStore(t, m.ReadKeyFile(), server.Location(bucket))
		m.MustAdd(Texts{"d": "dates"})
		server.SetLegalHold(t, bucket, "ON")
		m.NoError(m.Remove(m.Ctx, "a", "d"))
		server.SetLegalHold(t, bucket, "OFF")
		m.NoError(m.Compact(m.Ctx))
		assertNoVersionsRemain(m, bucket)
	})

	t.Run("compact keeps the last version of a referenced object", func(t *testing.T) {
		bucket := server.CreateBucket(t, true)
		m := create(t, bucket)
		m.MustAdd(Texts{"a": "apples"})
		versions, _ := server.ListVersions(t, bucket)
		var deleted *s3.DeleteObjectInput
		for _, version := range versions {
			if strings.Contains(*version.Key, "/documents/") {
				deleted = &s3.DeleteObjectInput{Bucket: &bucket, Key: version.Key}
			}
		}
		deleted.VersionId = Must(server.Client.DeleteObject(m.Ctx, deleted)).VersionId
		m.NoError(m.Compact(m.Ctx))
		Must(server.Client.DeleteObject(m.Ctx, deleted)) // removes the delete marker
		m.AssertContents(Texts{"a": "apples"})
	})
}
