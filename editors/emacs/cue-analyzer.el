;;; cue-analyzer.el --- Eglot set-up for the cue-analyzer language server  -*- lexical-binding: t -*-

;; Package-Requires: ((emacs "29.1"))

;;; Commentary:

;; `cue-analyzer-mode' starts the server for CUE files, and for the JSON, YAML
;; and TOML files that a CUE schema could govern.  Eglot runs one server for a
;; buffer, so all other data files keep their own.

;;; Code:

(require 'eglot)

(defgroup cue-analyzer nil
  "A language server for CUE that evaluates as you type."
  :group 'languages)

(defcustom cue-analyzer-program "cue-analyzer"
  "The server to run."
  :type 'string)

(defconst cue-analyzer--cue-modes '(cue-mode cue-ts-mode))

(defconst cue-analyzer--data-modes
  '(js-json-mode json-mode json-ts-mode yaml-mode yaml-ts-mode conf-toml-mode toml-ts-mode))

(defun cue-analyzer--may-be-bound-p ()
  "Whether a CUE schema could govern this buffer."
  (or (locate-dominating-file buffer-file-name "cue.mod")
      (locate-dominating-file buffer-file-name ".cue-analyzer.cue")
      (save-excursion
        (goto-char (point-min))
        (search-forward "cue-analyzer:" (line-end-position) t))))

(defun cue-analyzer--attach ()
  "Let the server manage this buffer, if that concerns CUE."
  (when (and buffer-file-name
             (or (apply #'derived-mode-p cue-analyzer--cue-modes)
                 (and (apply #'derived-mode-p cue-analyzer--data-modes)
                      (cue-analyzer--may-be-bound-p))))
    ;; One entry gives one process, so a data file sees its schema's unsaved text.
    (setq-local eglot-server-programs
                `((,(append cue-analyzer--cue-modes cue-analyzer--data-modes) ,cue-analyzer-program "lsp")))
    (eglot-ensure)))

;;;###autoload
(define-minor-mode cue-analyzer-mode
  "Start cue-analyzer for each file that concerns CUE."
  :global t
  (if cue-analyzer-mode
      (add-hook 'after-change-major-mode-hook #'cue-analyzer--attach)
    (remove-hook 'after-change-major-mode-hook #'cue-analyzer--attach)))

(provide 'cue-analyzer)

;;; cue-analyzer.el ends here
