;;; test.el --- The server in real Emacs, on a copy of the example module  -*- lexical-binding: t -*-

;; Run by `cargo xtask test-editors', in that copy.

(require 'cue-analyzer)

(define-derived-mode cue-mode prog-mode "CUE")
(define-derived-mode yaml-mode text-mode "YAML")
(setq auto-mode-alist (append '(("\\.cue\\'" . cue-mode) ("\\.yaml\\'" . yaml-mode)) auto-mode-alist)
      project-vc-extra-root-markers '("cue.mod")
      create-lockfiles nil)
(cue-analyzer-mode)

(defun eventually (what condition)
  (with-timeout (30 (error "Timed out: %s; marked: %S" what (squiggles)))
    (while (not (funcall condition))
      (accept-process-output nil 0.05)))
  (message "ok: %s" what))

(defun squiggles ()
  (mapcar (lambda (found) (buffer-substring-no-properties (flymake-diagnostic-beg found) (flymake-diagnostic-end found)))
          (flymake-diagnostics)))

;; A batch run has no command loop and is never idle, so what those set off is done here.
(defun open (name)
  (find-file name)
  (run-hooks 'post-command-hook)
  (eventually (concat "attaches to " name) #'eglot-managed-p)
  (flymake-start))

(defun go-to (text)
  (goto-char (point-min))
  (search-forward text)
  (goto-char (match-beginning 0)))

(defun retype (old new)
  (go-to old)
  (delete-char (length old))
  (insert new)
  (eglot--signal-textDocument/didChange))

(let ((shop default-directory))
  (open "shop.cue")
  (retype "port:" "prot:")
  (eventually "a misspelt field is marked" (lambda () (equal (squiggles) '("prot"))))

  (go-to "prot")
  (eglot-execute (eglot-current-server) (car (eglot-code-actions (point) (+ (point) 4) "quickfix")))
  (eglot--signal-textDocument/didChange)
  (eventually "the quick fix removes its squiggle" (lambda () (null (squiggles))))

  (go-to "#Service")
  (let ((said ""))
    (eglot-hover-eldoc-function (lambda (text &rest _) (setq said (or text ""))))
    (eventually "hover says closed" (lambda () (string-match-p "#Service.* is .*closed" said))))

  (open (concat shop "cart.yaml"))
  (retype "port:" "prot:")
  (eventually "a bound YAML file is checked" (lambda () (equal (squiggles) '("prot"))))

  (open (concat shop "schema/schema.cue"))
  (retype "image!" "prot?: int, image!")
  (switch-to-buffer "cart.yaml")
  (eventually "it follows an unsaved edit to its schema" (lambda () (null (squiggles)))))
