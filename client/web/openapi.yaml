openapi: 3.0.3
info:
  title: VeriFuzzy search service
  version: "1"
  description: |
    One encrypted collection, served by `verifuzzy serve`.

    Parameters go in the query string or, where a route has one, in a form of at most 4 MiB. An unknown one is refused.
    Forms keep words and names out of a proxy's access log.
    A later release may add routes, optional parameters, response fields and error codes.
security:
  - token: []
paths:
  /api/v1/search:
    get:
      operationId: search
      summary: Find documents, best first
      description: Each call is a new, verified search. Finding nothing is not an error.
      parameters:
        - name: q
          in: query
          required: true
          description: Words are ANDed, and may have typos. Also OR, NOT, brackets, wildcards, "quotes" and filters such as ext:pdf.
          schema: {type: string, minLength: 1}
        - name: limit
          in: query
          description: How many hits to return, or all for 0.
          schema: {type: integer, minimum: 0, maximum: 1000000000, default: 10}
        - $ref: "#/components/parameters/offset"
        - name: sort
          in: query
          description: The best, the newest or the largest first, or by name.
          schema: {type: string, enum: [score, date, name, size], default: score}
        - name: facets
          in: query
          description: Count all the matches by folder, type, tag and year. No peer learns of it.
          schema: {type: boolean, default: false}
        - name: any
          in: query
          description: Find documents with any of the words.
          schema: {type: boolean, default: false}
        - name: typos
          in: query
          description: With `all`, the documents' own misspellings are found too.
          schema: {type: string, enum: [auto, all, "off"], default: auto}
        - name: record
          in: query
          description: Leave a receipt of the verification on the ledger. It implies `token`.
          schema: {type: boolean, default: false}
        - name: private
          in: query
          description: |
            Hide the search from the store too, by reading no document unless `snippets=true`. Peers learn neither the words
            nor the results of any search without `token`. It needs format 2. In a private collection it holds whatever this says.
          schema: {type: boolean, default: false}
        - name: token
          in: query
          description: |
            The paper's token search, in which peers get a token for each word and see which documents match. It is refused
            with `private`, and in a private collection. The embedded ledger has no peer, and uses it unless `private` is set.
          schema: {type: boolean, default: false}
        - name: snippets
          in: query
          description: |
            The store sees which documents are read for snippets. Without snippets, a document is read only to confirm a phrase.
            **With `private`, or in a private collection, the default is false**: only an explicit `true` reads documents, and the store then sees
            which. Without it, a phrase fails with `needs_documents`. So do not send the default in place of no value.
          schema: {type: boolean, default: true}
        - name: proof
          in: query
          description: Describe the walk that answered the search. It is verified either way.
          schema: {type: boolean, default: false}
      responses:
        "200":
          description: A verified answer.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Results"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
    post:
      operationId: searchByForm
      summary: Find documents, with the query in the body
      description: |
        The parameters mean what they do for GET.
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [q]
              properties:
                q: {type: string, minLength: 1}
                limit: {type: integer, minimum: 0, maximum: 1000000000, default: 10}
                offset: {type: integer, minimum: 0, maximum: 1000000000, default: 0}
                sort: {type: string, enum: [score, date, name, size], default: score}
                facets: {type: boolean, default: false}
                any: {type: boolean, default: false}
                typos: {type: string, enum: [auto, all, "off"], default: auto}
                record: {type: boolean, default: false}
                private: {type: boolean, default: false}
                token: {type: boolean, default: false}
                snippets: {type: boolean}
                proof: {type: boolean, default: false}
      responses:
        "200":
          description: A verified answer.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Results"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/completions:
    post:
      operationId: complete
      summary: Finish the word that a query ends in
      description: |
        It asks nothing of the ledger or the store. It uses the vocabulary as the service last saw it,
        and finds nothing before the first other call.
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              properties:
                q: {type: string, description: The text before the caret.}
                limit: {type: integer, minimum: 1, maximum: 100, default: 8}
      responses:
        "200":
          description: The words of the most documents first.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Completions"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/folder:
    post:
      operationId: listFolder
      summary: List one folder, its folders first
      description: |
        A folder with no documents, in the trash or outside it, gives 404.
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              properties:
                name: {type: string, description: The top if empty.}
                trash: {type: boolean, default: false, description: What the trash has of it. It needs format 2.}
                recursive: {type: boolean, default: false, description: "The documents at any depth, and no folders."}
                unread: {type: boolean, default: false, description: "Of the documents, only those that were not fully indexed."}
                match: {type: string, description: "Only the entries with this in their name, in any case."}
                sort: {type: string, enum: [name, date, size], default: name, description: "Names ignore case, and numbers in them go by value."}
                limit: {type: integer, minimum: 0, maximum: 1000000000, default: 100}
                offset: {type: integer, minimum: 0, maximum: 1000000000, default: 0}
      responses:
        "200":
          description: A page of its entries.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Listing"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/documents/upload:
    post:
      operationId: uploadMany
      summary: Add several documents, each with its own result
      description: |
        The form has up to 1000 files of at most `maxUpload` bytes each, and in all at most that or 64 MiB, whichever is more.
        A part's `filename` is the document's whole name, percent-encoded. Nothing is added unless the whole form arrives.
        A part may have the headers Document-Modified, If-Revision and If-Match (one strong tag), as a PUT of the content does.
      requestBody:
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                file: {type: array, items: {type: string, format: binary}, description: It replaces any document of its name.}
                new: {type: array, items: {type: string, format: binary}, description: "It fails with `precondition_failed` if its name is taken, also in the trash."}
      responses:
        "200":
          description: All that did not fail have committed.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Uploads"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/documents/tag:
    post:
      operationId: retag
      summary: Change the tags of documents and folders, in one update
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name]
              properties:
                name: {$ref: "#/components/schemas/Names"}
                revision: {$ref: "#/components/schemas/Revisions"}
                add: {type: array, maxItems: 1000, items: {type: string}}
                remove: {type: array, maxItems: 1000, items: {type: string}, description: "They go first, and only from documents that have them as tags."}
      responses:
        "200": {$ref: "#/components/responses/Change"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/documents/move:
    post:
      operationId: move
      summary: Move or rename documents and folders, in one update
      description: |
        They keep their tags and versions. If a new name is taken, nothing moves and the code is `exists`.
        With `revision`, a name in the trash counts as taken.
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name, to]
              properties:
                name: {$ref: "#/components/schemas/Names"}
                revision: {$ref: "#/components/schemas/Revisions"}
                to: {type: string, description: "The whole new name or, with a final slash, the folder to move into. The top is /."}
      responses:
        "200": {$ref: "#/components/responses/Change"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/documents/trash:
    post:
      operationId: trash
      summary: Move documents and folders to the trash, in one update
      description: |
        It needs format 2.
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name]
              properties:
                name: {$ref: "#/components/schemas/Names"}
                revision: {$ref: "#/components/schemas/Revisions"}
      responses:
        "200": {$ref: "#/components/responses/Change"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/documents/restore:
    post:
      operationId: restore
      summary: Take documents and folders out of the trash, in one update
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name]
              properties:
                name: {$ref: "#/components/schemas/Names"}
                revision: {$ref: "#/components/schemas/Revisions"}
      responses:
        "200": {$ref: "#/components/responses/Change"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/documents/erase:
    post:
      operationId: erase
      summary: Erase documents and folders with all their versions, in one update
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name, documents]
              properties:
                name: {$ref: "#/components/schemas/Names"}
                revision: {$ref: "#/components/schemas/Revisions"}
                documents: {type: integer, minimum: 1, description: How many documents are meant. It is checked as the update commits.}
                trashOnly: {type: boolean, default: true, description: Erase only what is in the trash.}
      responses:
        "200": {$ref: "#/components/responses/Change"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/documents:
    get:
      operationId: listDocuments
      summary: List documents by name
      parameters:
        - name: prefix
          in: query
          description: Only the names that begin with this.
          schema: {type: string}
        - name: limit
          in: query
          description: How many documents to return, or all for 0.
          schema: {type: integer, minimum: 0, maximum: 1000000000, default: 100}
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: A page of the list.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Documents"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document:
    parameters:
      - $ref: "#/components/parameters/name"
      - $ref: "#/components/parameters/ifMatch"
      - $ref: "#/components/parameters/ifNoneMatch"
    get:
      operationId: describeDocument
      summary: Describe a document
      description: The ETag is that of the content, so a change of tags alone does not alter it.
      responses:
        "200": {$ref: "#/components/responses/Document"}
        "304": {$ref: "#/components/responses/NotModified"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: deleteDocument
      summary: Erase a document with all its versions
      description: Without a condition, it also erases a document in the trash.
      responses:
        "204":
          description: It is deleted.
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/content:
    parameters:
      - $ref: "#/components/parameters/ifMatch"
      - $ref: "#/components/parameters/ifNoneMatch"
    get:
      operationId: download
      summary: Download a document's original bytes
      description: |
        A document over 8 MiB is streamed, and each part is verified before it is sent. If a later part
        fails, the connection is broken short of Content-Length.
      parameters:
        - $ref: "#/components/parameters/name"
      responses:
        "200": {$ref: "#/components/responses/Content"}
        "304": {$ref: "#/components/responses/NotModified"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
    put:
      operationId: upload
      summary: Add a document, or replace it and keep its tags
      description: The name must be UTF-8. The response comes once the update has committed.
        What is replaced stays as an earlier version, if `keepsVersions` in the status is true.
        A name that is a folder's, or lies below a document's, is refused with `exists`.
      parameters:
        - name: name
          in: query
          description: Give either this or Document-Name.
          schema: {$ref: "#/components/schemas/Name"}
        - name: Document-Name
          in: header
          description: The name, percent-encoded.
          schema: {type: string}
        - name: Document-Modified
          in: header
          description: The file's time.
          schema: {type: string, format: date-time}
        - name: If-Revision
          in: header
          description: |
            Go ahead only if the document, which may be in the trash, has this revision. For `none`, no document may have
            the name, in the trash or outside it. It cannot be combined with If-Match or If-None-Match.
          schema: {type: string, pattern: "^([0-9a-f]{32}|none)$"}
      requestBody:
        description: The file's own bytes, not a form. `maxUpload` in the status is the limit.
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200":
          description: The name was there already.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Report"}
        "201":
          description: The document is new.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Report"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/text:
    get:
      operationId: readText
      summary: Read the text that was extracted from a document
      parameters:
        - $ref: "#/components/parameters/name"
        - name: limit
          in: query
          description: The most bytes of text to return. All of it is verified first.
          schema: {type: integer, minimum: 1, maximum: 16777216, default: 1048576}
      responses:
        "200":
          description: The start of the text, which may be empty.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Text"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
    post:
      operationId: readTextByForm
      summary: Read a document's text, with the name in the body
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name]
              properties:
                name: {$ref: "#/components/schemas/Name"}
                limit: {type: integer, minimum: 1, maximum: 16777216, default: 1048576}
      responses:
        "200":
          description: The start of the text, which may be empty.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Text"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/details:
    post:
      operationId: details
      summary: Describe a document and its versions, also in the trash
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name]
              properties:
                name: {$ref: "#/components/schemas/Name"}
      responses:
        "200":
          description: The document.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Details"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/download:
    post:
      operationId: downloadByForm
      summary: Download a document, or one of its versions
      description: |
        It is sent as by GET of the content. A document in the trash needs a version.
        Version numbers shift when one is erased, so send the version's digest in If-Match.
      parameters:
        - $ref: "#/components/parameters/ifMatch"
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name]
              properties:
                name: {$ref: "#/components/schemas/Name"}
                version: {type: integer, minimum: 1}
                trailer:
                  type: boolean
                  default: false
                  description: |
                    Append a newline and a line of JSON to the content: `{}` if the content is whole, or else `{"error":...}`,
                    in place of a broken connection. The response then has no Content-Length of the document.
      responses:
        "200": {$ref: "#/components/responses/Content"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/revert:
    post:
      operationId: revert
      summary: Make a copy of an earlier version the newest
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name, version]
              properties:
                name: {$ref: "#/components/schemas/Name"}
                version: {type: integer, minimum: 1}
                revision: {$ref: "#/components/schemas/Revision"}
      responses:
        "200": {$ref: "#/components/responses/Document"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/tag:
    post:
      operationId: addTagsByForm
      summary: Add tags, as POST of the tags does
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name, tag]
              properties:
                name: {$ref: "#/components/schemas/Name"}
                tag: {type: array, minItems: 1, maxItems: 1000, items: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/Document"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/untag:
    post:
      operationId: removeTagsByForm
      summary: Remove tags, as DELETE of the tags does
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name, tag]
              properties:
                name: {$ref: "#/components/schemas/Name"}
                tag: {type: array, minItems: 1, maxItems: 1000, items: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/Document"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/document/tags:
    parameters:
      - $ref: "#/components/parameters/name"
      - name: tag
        in: query
        required: true
        description: Repeat it for several tags, each of at most 256 bytes.
        schema: {type: array, minItems: 1, maxItems: 1000, items: {type: string}}
    post:
      operationId: addTags
      summary: Make a document findable by more words
      responses:
        "200": {$ref: "#/components/responses/Document"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: removeTags
      summary: Stop a document from being found by these words
      description: They may be tags or words of its text. If it lacks one, nothing changes and the status is 404.
      responses:
        "200": {$ref: "#/components/responses/Document"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/status:
    get:
      operationId: status
      summary: Summarise the collection as the ledger has it now
      responses:
        "200":
          description: The summary.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Status"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/log:
    get:
      operationId: log
      summary: List updates, changes of roles and recorded verifications, oldest first
      parameters:
        - name: limit
          in: query
          description: Only the last so many of each, or all for 0.
          schema: {type: integer, minimum: 0, maximum: 1000000000, default: 100}
        - name: names
          in: query
          description: Only the first so many documents and moves of each update, or all for 0.
          schema: {type: integer, minimum: 0, maximum: 1000000000, default: 0}
      responses:
        "200":
          description: The history.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Log"}
        "502": {$ref: "#/components/responses/Unverified"}
        default: {$ref: "#/components/responses/Failure"}
  /metrics:
    get:
      operationId: metrics
      summary: Prometheus metrics, with no word or name in them
      responses:
        "200":
          description: The Prometheus exposition format.
          content:
            text/plain:
              schema: {type: string}
        default: {$ref: "#/components/responses/Failure"}
  /healthz:
    get:
      operationId: health
      summary: Say that the process is serving, without calling the ledger
      security: []
      responses:
        "200":
          description: It is.
          content:
            application/json:
              schema:
                type: object
                required: [status]
                properties:
                  status: {type: string, enum: [ok]}
        default: {$ref: "#/components/responses/Failure"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    name:
      name: name
      in: query
      required: true
      schema: {$ref: "#/components/schemas/Name"}
    offset:
      name: offset
      in: query
      description: How many to pass over.
      schema: {type: integer, minimum: 0, maximum: 1000000000, default: 0}
    ifMatch:
      name: If-Match
      in: header
      description: Go ahead only if the document has one of these ETags, or exists for `*`. A weak tag never matches.
      schema: {type: string}
    ifNoneMatch:
      name: If-None-Match
      in: header
      description: Go ahead only if the document has none of these ETags, weak or strong, or does not exist for `*`.
      schema: {type: string}
  headers:
    ETag:
      required: true
      description: The document's digest, in double quotes.
      schema: {type: string, pattern: '^"[0-9a-f]{64}"$'}
  responses:
    Content:
      description: The bytes, always as an attachment.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
        Content-Disposition:
          required: true
          schema: {type: string}
      content:
        application/octet-stream:
          schema: {type: string, format: binary}
    Change:
      description: The update has committed.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Change"}
    NotModified:
      description: If-None-Match names the document's content.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
    PreconditionFailed:
      description: A condition does not hold, and nothing was changed. The code is `precondition_failed`.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Failure"}
    Document:
      description: The document as it is now.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Document"}
    Failure:
      description: The request failed.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Failure"}
    Unverified:
      description: The ledger or the store gave something false. The code is `verification_failed`, and `verified` is false.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Failure"}
  schemas:
    Failure:
      type: object
      required: [error]
      properties:
        verified: {type: boolean, enum: [false], description: Present only when verification failed.}
        error: {$ref: "#/components/schemas/Error"}
    Error:
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          enum: [invalid, unauthorized, foreign_host, foreign_origin, denied, not_found, method_not_allowed, conflict,
            too_large, internal, verification_failed, unavailable, misconfigured, rekeyed, unknown_outcome, timeout, precondition_failed, older_format,
            needs_documents, exists]
        message: {type: string, description: For people. Its wording may change.}
        peer: {type: string, description: The peer that gave or refused a false answer.}
        document: {type: string, description: The document whose ciphertext is at fault.}
        outOfStep: {type: boolean, description: "Verification failed because the ledger, the store or the home is an old copy."}
    Results:
      type: object
      required: [total, verified, terms, hits, verdict, offset, limit]
      properties:
        total: {type: integer, description: "Matching documents, whatever the limit."}
        verified: {type: boolean, enum: [true]}
        terms: {type: array, items: {$ref: "#/components/schemas/Term"}}
        hits: {type: array, items: {$ref: "#/components/schemas/Hit"}}
        notes: {type: array, items: {type: string}, description: "For example, that a word matches nothing."}
        verdict: {$ref: "#/components/schemas/Verdict"}
        proof: {$ref: "#/components/schemas/Proof"}
        facets: {$ref: "#/components/schemas/Facets"}
        offset: {type: integer}
        limit: {type: integer}
    Facets:
      type: object
      description: Counts over all the matches. Each list has the commonest 50 values, or the latest 50 years.
      required: [folders, types, tags, years, filters]
      properties:
        folders: {type: array, items: {$ref: "#/components/schemas/Count"}, description: Just below the deepest one that holds every match.}
        types: {type: array, items: {$ref: "#/components/schemas/Count"}, description: By the ending of the name.}
        tags: {type: array, items: {$ref: "#/components/schemas/Count"}}
        years: {type: array, items: {$ref: "#/components/schemas/Count"}, description: In the service's time zone.}
        filters:
          type: array
          description: Those that narrow the whole query already.
          items:
            type: object
            required: [text, without]
            properties:
              text: {type: string}
              without: {type: string, description: The rest of the query.}
    Count:
      type: object
      required: [value, documents, query]
      properties:
        value: {type: string}
        documents: {type: integer}
        query: {type: string, description: "The query with a filter added, which finds those documents."}
    Completions:
      type: object
      required: [completions]
      properties:
        completions:
          type: array
          items:
            type: object
            required: [word, query]
            properties:
              word: {type: string}
              query: {type: string, description: "The text, ending in that word."}
    Term:
      type: object
      description: A typed word or phrase, and what it was taken for.
      required: [typed, matched]
      properties:
        typed: {type: string}
        matched: {type: array, items: {type: string}, description: The likeliest 20.}
        corrected: {type: boolean, description: It was taken for a typo.}
        excluded: {type: boolean}
        ignored: {type: boolean, description: It is a stop word.}
        suggestions: {type: array, items: {type: string}, description: "Words that may have been meant, and were not searched; the best first."}
    Hit:
      type: object
      required: [name, score, snippet, size]
      properties:
        name: {type: string}
        score: {type: number}
        snippet: {type: string, description: One line of plain text.}
        marks:
          type: array
          description: Where the matched words lie in the snippet, in bytes of UTF-8. The end is exclusive.
          items:
            type: object
            required: [start, end]
            properties:
              start: {type: integer}
              end: {type: integer}
        size: {type: integer, format: int64}
        tags: {type: array, items: {type: string}}
        date: {type: string, format: date-time, description: "A mail's date, or else the file's time, or else when it was added."}
    Verdict:
      type: object
      description: Who vouched for the answer. The gateway's own check has always passed too.
      required: [head, searchedBy, verifiedBy, independent, incompleteDocuments, private, documentsRead, peersSaw, storeSaw]
      properties:
        head: {type: integer, format: int64, description: The last update that the answer reflects.}
        searchedBy: {type: string, description: "The peer that answered or, in a private search, both."}
        verifiedBy: {type: string}
        independent: {type: boolean, description: The two peers have shown different organisations and TLS keys.}
        caveat: {type: string, description: "Why not. The embedded ledger gives none."}
        receipt: {type: string, description: The transaction that recorded the verification.}
        incompleteDocuments:
          type: integer
          description: Documents that pass the query's filters and were not fully indexed. Above zero, the answer may lack some of them.
        private: {type: boolean, description: "No token was sent, and the gateway alone verified the answer."}
        rounds: {type: integer, description: Of private reads. Absent if whole segments were read.}
        documentsRead: {type: integer, description: From the store.}
        peersSaw: {type: string, description: 'For people, to follow "each peer saw". Its wording may change.'}
        storeSaw: {type: string, description: 'For people, to follow "the store saw".'}
    Proof:
      type: object
      description: The walk that answered a search, and what the ledger saw.
      required: [documents, segments, trapdoorBytes, answerBytes, cells, results, deleted, tokens, nodes, calls]
      properties:
        documents: {type: integer, format: int64, description: The ids in use are those below this.}
        segments: {type: integer}
        trapdoorBytes: {type: integer}
        answerBytes: {type: integer}
        cells: {type: integer, description: Cells opened.}
        results: {type: integer, description: Ids that the walk found. The gateway may narrow them.}
        deleted: {type: integer, description: Matches that the walk dropped as deleted.}
        requiredGroups: {type: integer, description: A match has a token of each group below this. A later group only looks words up.}
        scansCatalog: {type: boolean, description: "No word is required, so every document is a candidate, and results counts those with a word that was looked up."}
        matchedName: {type: boolean, description: "The query is a document's full name, so that one is a hit whatever the walk found."}
        tokens: {type: array, items: {$ref: "#/components/schemas/Token"}}
        nodes: {type: array, items: {$ref: "#/components/schemas/Node"}}
        calls: {type: array, items: {$ref: "#/components/schemas/Call"}}
    Call:
      type: object
      description: What one peer was sent for the search, and sent back.
      required: [peer, function, sentBytes, receivedBytes]
      properties:
        peer: {type: string}
        function: {type: string, description: Of the contracts.}
        sentBytes: {type: integer}
        receivedBytes: {type: integer}
        sample: {type: string, pattern: "^[0-9a-f]+$", description: The first selectors of a private read. An index that is read whole has none.}
    Token:
      type: object
      description: One term of the trapdoor. The ledger saw all of it but the word or, in a private search, none of it.
      required: [word, token, group, segment, slot]
      properties:
        word: {type: string}
        token: {type: string, pattern: "^[0-9a-f]*$", description: Empty in a private search.}
        group: {type: integer, description: A result has a token of each group. An exclusion has -1.}
        segment: {type: integer}
        slot: {type: integer, format: int64}
    Node:
      type: object
      description: A node of the tree that the walk opened or pruned.
      required: [token, version, segment, parent, first, last, kind, entries, matched, deleted]
      properties:
        token: {type: integer, description: An index in tokens.}
        version: {type: integer, description: 0 for the newest. Each later one lies behind a BR link.}
        segment: {type: integer}
        parent: {type: integer, description: "The index in nodes of the branch or the linking root, or -1."}
        first: {type: integer, format: int64, description: The lowest id below the node.}
        last: {type: integer, format: int64}
        kind: {type: string, enum: [branch, leaf, pruned]}
        entries: {type: integer, description: In a leaf.}
        matched: {type: integer, description: Entries that are results.}
        deleted: {type: integer, description: Entries of deleted documents and removed keywords.}
    Document:
      type: object
      required: [name, size, added, digest, versions, revision]
      properties:
        name: {type: string}
        size: {type: integer, format: int64}
        added: {type: string, format: date-time}
        trashed: {type: string, format: date-time, description: "When it went to the trash, if it is there."}
        tags: {type: array, items: {type: string}}
        digest: {type: string, pattern: "^[0-9a-f]{64}$", description: The SHA-256 of its bytes.}
        versions: {type: integer, description: "How many it has, the current one too."}
        revision: {$ref: "#/components/schemas/Revision"}
        date: {type: string, format: date-time, description: "A mail's date, or else the file's time, or else when it was added."}
        modified: {type: string, format: date-time, description: The file's time.}
        mode: {type: integer, description: The file's permission bits.}
        title: {type: string, description: "Its own title, or a mail's subject."}
        followed: {type: boolean, description: It is from a folder that sync follows.}
        unread: {type: string, description: "Why some or all of its text could not be read, if so. For people."}
    Documents:
      type: object
      required: [total, documents, offset, limit]
      properties:
        total: {type: integer, description: "Documents with the prefix, whatever the limit."}
        documents: {type: array, items: {$ref: "#/components/schemas/Document"}}
        offset: {type: integer}
        limit: {type: integer}
    Name:
      type: string
      minLength: 1
      description: A document's name, of at most 4096 bytes. It is cleaned as a path, and loses any root and leading `..`.
    Names:
      type: array
      minItems: 1
      maxItems: 5000
      description: Of documents and, with a final slash, of folders. If one is not found, nothing changes.
      items: {$ref: "#/components/schemas/Name"}
    Revision:
      type: string
      pattern: "^[0-9a-f]{32}$"
      description: |
        A document's changes with its name, tags and list of versions, and when it enters or leaves the trash.
        A folder's covers its listed documents at any depth. As a parameter, it must still hold as the update commits.
    Revisions:
      type: array
      maxItems: 5000
      description: One for each name, in order, as a listing gave it. If one does not hold, nothing changes and the status is 412.
      items: {$ref: "#/components/schemas/Revision"}
    Change:
      type: object
      required: [total, names]
      properties:
        total: {type: integer, description: Documents that were changed.}
        names: {type: array, items: {type: string}, description: "The first 5000 of them, as they are named now."}
        warnings: {type: array, items: {type: string}}
        revisions: {type: array, items: {$ref: "#/components/schemas/Revision"}, description: "Of each name, after a move to the trash."}
    Folder:
      type: object
      required: [name, documents, size, revision]
      properties:
        name: {type: string, description: In full.}
        documents: {type: integer, description: At any depth.}
        size: {type: integer, format: int64}
        date: {type: string, format: date-time, description: The latest of theirs.}
        revision: {$ref: "#/components/schemas/Revision"}
    Listing:
      type: object
      required: [folder, folders, documents, total, offset, limit]
      properties:
        folder: {$ref: "#/components/schemas/Folder"}
        folders: {type: array, items: {$ref: "#/components/schemas/Folder"}}
        documents: {type: array, items: {$ref: "#/components/schemas/Document"}}
        total: {type: integer, description: "Entries of both kinds, whatever the limit."}
        offset: {type: integer}
        limit: {type: integer}
    Details:
      type: object
      required: [document, versions]
      properties:
        document: {$ref: "#/components/schemas/Document"}
        versions:
          type: array
          description: Oldest first, so the last is the current one.
          items:
            type: object
            required: [number, size, digest, added]
            properties:
              number: {type: integer}
              size: {type: integer, format: int64}
              digest: {type: string}
              added: {type: string, format: date-time}
              replaced: {type: string, format: date-time}
              modified: {type: string, format: date-time}
              mode: {type: integer}
    Report:
      type: object
      required: [name, outcome]
      properties:
        name: {type: string, description: The name as it was cleaned.}
        outcome: {type: string, enum: [added, replaced, repaired, unchanged]}
        warning: {type: string, description: "For example, that it has no text and is found by name only, or replaces a document from another place."}
    Uploads:
      type: object
      required: [results]
      properties:
        results:
          type: array
          description: One for each part, in order. If a precondition fails, `existing` is the document of that name.
          items:
            type: object
            required: [name, outcome]
            properties:
              name: {type: string, description: "As it was cleaned, or empty if it cannot be read."}
              outcome: {type: string, enum: [added, replaced, repaired, unchanged, failed]}
              warning: {type: string}
              error: {$ref: "#/components/schemas/Error"}
              existing: {$ref: "#/components/schemas/Document"}
    Text:
      type: object
      required: [text, size, truncated]
      properties:
        text: {type: string}
        size: {type: integer, format: int64, description: "Of the whole text, in bytes."}
        truncated: {type: boolean}
    Role: {type: string, enum: [reader, writer, owner]}
    Status:
      type: object
      required: [name, language, matcher, documents, unread, bytes, deleted, head, segments, indexBytes,
        format, private, keepsVersions, versions, trash, keptBytes, identity, role, members, peers, ledger, maxUpload]
      properties:
        name: {type: string}
        language: {type: string}
        matcher: {type: string}
        maxKeywords: {type: integer}
        documents: {type: integer}
        unread: {type: integer, description: Documents some or all of whose text could not be read.}
        bytes: {type: integer, format: int64}
        deleted: {type: integer, description: Documents whose entries wait for a merge.}
        head: {type: integer, format: int64, description: The number of the last update.}
        segments: {type: integer}
        indexBytes: {type: integer, format: int64}
        format: {type: integer, description: "1 has no versions, trash or signed heads."}
        private: {type: boolean, description: "Every search is private, for good."}
        keepsVersions: {type: boolean}
        versions: {type: integer, description: Earlier ones.}
        trash: {type: integer, description: Documents in the trash.}
        keptBytes: {type: integer, format: int64, description: Of earlier versions and the trash.}
        rekeyUnfinished: {type: boolean, description: A rekey was begun in the service's home. Running it again finishes it.}
        readOnly: {type: string, description: "Why the service's key can change nothing, if it cannot."}
        identity: {type: string, description: The member that the service acts as.}
        role: {$ref: "#/components/schemas/Role"}
        members: {type: object, additionalProperties: {$ref: "#/components/schemas/Role"}}
        peers: {type: array, items: {type: string}}
        ledger: {type: string, enum: [embedded, fabric]}
        maxUpload: {type: integer, format: int64, description: In bytes.}
    Log:
      type: object
      required: [updates, receipts, roles, documents]
      properties:
        changed:
          type: object
          description: By an update's head, how many documents it has, if the parameter names left some out.
          additionalProperties: {type: integer}
        moves:
          type: object
          description: By an update's head, the old and new names of the documents that it moved.
          additionalProperties:
            type: array
            items:
              type: object
              required: [from, to]
              properties:
                from: {type: string}
                to: {type: string}
        updates:
          type: array
          items:
            type: object
            required: [head, kind, time, added, removed, by, transaction]
            properties:
              head: {type: integer, format: int64}
              kind:
                type: string
                description: A later release may add kinds.
                enum: [create, add, remove, tag, merge, compact, rekey, hold, upgrade, trash, restore, prune, recovering, recover, repair, private, reindex, move, sync]
              time: {type: string, format: date-time}
              added: {type: integer}
              removed: {type: integer}
              by: {type: string}
              transaction: {type: string}
        receipts:
          type: array
          items:
            type: object
            required: [head, time, results, digest, by, transaction]
            properties:
              head: {type: integer, format: int64}
              time: {type: string, format: date-time}
              results: {type: integer}
              digest: {type: string}
              by: {type: string}
              transaction: {type: string}
        roles:
          type: array
          description: Grants and revocations, on the ledger's word.
          items:
            type: object
            required: [head, time, member, role, by, transaction]
            properties:
              head: {type: integer, format: int64, description: That the ledger was at.}
              time: {type: string, format: date-time}
              member: {type: string}
              role: {type: string, enum: [reader, writer, owner, ""], description: Empty for a revocation.}
              by: {type: string}
              transaction: {type: string}
        documents:
          type: object
          description: By an update's head, the documents that it changed and that the collection still holds.
          additionalProperties: {type: array, items: {type: string}}
