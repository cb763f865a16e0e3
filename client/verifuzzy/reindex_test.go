package main

import (
	"bytes"
	"image"
	"image/png"
	"testing"
)

func TestUnreadAndReindex(t *testing.T) {
	var blank bytes.Buffer
	s := newShell(t).add("note", "words").add("mail.pst", "!BDN1234SM\x00")
	s.requireNoError(png.Encode(&blank, image.NewGray(image.Rect(0, 0, 99, 99))))
	s.write("scan.png", blank.String())
	t.Setenv("PATH", t.TempDir())
	t.Setenv(ocrVariable, "off")
	s.run(exitOK, "add", "scan.png").expectStderr("OCR is off")
	s.run(exitOK, "status").expectStdout("2 documents with text that could not be read")
	s.run(exitOK, "status", "--json").expectStdout(`"unread":2`)
	s.expectOutput("mail.pst  (Outlook PST or OST mailbox, which is not read)\nscan.png  (the image was not read: OCR is off)\n", "ls", "--unread")
	s.expectOutput("0 reindexed, 3 unchanged\n", "reindex")

	s.expectOutput("would be reindexed scan.png\ndry run: 1 reindexed, 1 unchanged\n", "reindex", "--unread", "--ocr", "auto", "--dry-run")
	s.run(exitOK, "--ocr=auto", "reindex", "scan.png").expectStdout("reindexed scan.png").expectStderr("install tesseract")
	s.run(exitOK, "ls", "--unread", "--json").expectStdout(`"unread":"the image was not read: install tesseract`)
	s.run(exitOK, "log").expectStdout("reindex")

	s.run(exitError, "reindex", "absent").expectStderr("no document named")
	s.run(exitError, "reindex", "--ocr", "on").expectStderr("auto or off")
	t.Setenv(ocrVariable, "no")
	s.run(exitError, "add", "scan.png").expectStderr(ocrVariable, "auto or off")
}
