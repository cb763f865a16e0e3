package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

// Delete also deletes the object's versions. It keeps the delete markers until every
// version is gone, so a failure or a crash never makes an earlier version current.
func (s *s3Store) Delete(ctx context.Context, name string) (err error) {
	defer s.describeError(ctx, &err, "delete", name)
	if err := checkName(name); err != nil {
		return err
	}
	key := s.prefix + name
	deleted, err := s.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &s.bucket, Key: &key})
	if err != nil {
		return ignoreMissing(err)
	}
	if hasVersioning, err := s.detectVersioning(ctx, deleted); !hasVersioning {
		return err
	}
	var versionIDs, markerIDs []string
	err = s.listVersions(ctx, key, func(v objectVersion) {
		switch {
		case v.key != key: // a longer key with this prefix
		case v.isMarker:
			markerIDs = append(markerIDs, v.id)
		default:
			versionIDs = append(versionIDs, v.id)
		}
	})
	if err == nil {
		err = s.deleteVersions(ctx, key, versionIDs)
	}
	if err != nil {
		return convertRefusal(err)
	}
	if err := s.deleteVersions(ctx, key, markerIDs); !isRefusal(err) { // a marker has no content
		return err
	}
	return nil
}

// detectVersioning reports whether the bucket that sent deleted has or has had versioning.
// MinIO's response does not show suspended versioning, so that server is asked, once.
// If it refuses to answer, the bucket may have versions.
func (s *s3Store) detectVersioning(ctx context.Context, deleted *s3.DeleteObjectOutput) (bool, error) {
	if aws.ToBool(deleted.DeleteMarker) || deleted.VersionId != nil {
		return true, nil
	}
	s.versioningMutex.Lock()
	defer s.versioningMutex.Unlock()
	if s.hasVersioning == nil && s.transport.isMinIO.Load() {
		versioning, err := s.client.GetBucketVersioning(ctx, &s3.GetBucketVersioningInput{Bucket: &s.bucket})
		if err != nil && !isRefusal(err) {
			return false, err
		}
		s.hasVersioning = new(err != nil || versioning.Status != "")
	}
	return aws.ToBool(s.hasVersioning), nil
}

// deleteVersions continues after a refusal, since a lock applies to one version.
func (s *s3Store) deleteVersions(ctx context.Context, key string, ids []string) (refusal error) {
	for _, id := range ids {
		_, err := s.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &s.bucket, Key: &key, VersionId: &id})
		if err = ignoreMissing(err); err != nil && !isRefusal(err) {
			return err
		}
		refusal = cmp.Or(refusal, err)
	}
	return refusal
}

// ListNoncurrentVersions calls visit for each object under dir that has noncurrent
// versions, with their count. isDeleted means that it has no current version. The error
// wraps ErrVersionsRemain if the bucket has versioning and refuses the listing.
func (s *s3Store) ListNoncurrentVersions(ctx context.Context, dir string, visit func(name string, count int, isDeleted bool)) (err error) {
	defer s.describeError(ctx, &err, "list versions of", dir)
	prefix, err := listPrefix(dir)
	if err != nil {
		return err
	}
	counts, isDeleted := map[string]int{}, map[string]bool{}
	err = s.listVersions(ctx, s.prefix+prefix, func(v objectVersion) {
		if v.isMarker && v.isLatest {
			isDeleted[v.key] = true
		} else if !v.isMarker && !v.isLatest {
			counts[v.key]++
		}
	})
	if getStatusCode(err) == http.StatusNotImplemented || (isRefusal(err) && !s.transport.hasSeenVersion.Load()) {
		return nil // a bucket without versioning needs no such permission
	} else if err != nil {
		return convertRefusal(err)
	}
	for key, count := range counts {
		if rest, ok := strings.CutPrefix(key, s.prefix+prefix); ok && validName(rest) {
			visit(prefix+rest, count, isDeleted[key])
		}
	}
	return nil
}

type objectVersion struct {
	key, id            string
	isMarker, isLatest bool
}

// listVersions fails unless the last page says that it is the last, which the paginator assumes.
func (s *s3Store) listVersions(ctx context.Context, prefix string, visit func(objectVersion)) error {
	var previousMarkers [2]string
	for pages := s3.NewListObjectVersionsPaginator(s.client, &s3.ListObjectVersionsInput{Bucket: &s.bucket, Prefix: &prefix}); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return err
		}
		nextMarkers := [2]string{aws.ToString(page.NextKeyMarker), aws.ToString(page.NextVersionIdMarker)}
		if page.IsTruncated == nil || *page.IsTruncated && (nextMarkers[0] == "" || nextMarkers == previousMarkers) {
			return errors.New("the server's listing of versions is incomplete")
		}
		previousMarkers = nextMarkers
		for _, v := range page.Versions {
			visit(objectVersion{aws.ToString(v.Key), cmp.Or(aws.ToString(v.VersionId), "null"), false, aws.ToBool(v.IsLatest)})
		}
		for _, v := range page.DeleteMarkers {
			visit(objectVersion{aws.ToString(v.Key), cmp.Or(aws.ToString(v.VersionId), "null"), true, aws.ToBool(v.IsLatest)})
		}
	}
	return nil
}

func ignoreMissing(err error) error {
	if code := getErrorCode(err); code == "NoSuchKey" || code == "NoSuchVersion" {
		return nil
	}
	return err
}

// isRefusal reports whether a policy, an object lock or a missing feature caused err.
func isRefusal(err error) bool {
	code := getErrorCode(err)
	return code == "AccessDenied" || code == "InvalidRequest" || code == "MethodNotAllowed" || code == "NotImplemented"
}

func convertRefusal(err error) error {
	if isRefusal(err) {
		return fmt.Errorf("%w (%s)", ErrVersionsRemain, getErrorCode(err))
	}
	return err
}
