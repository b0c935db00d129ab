;;; auxtransform.el --- Run auxtransform on the current file -*- lexical-binding: t -*-

(defun auxtransform (command options)
  "Run auxtransform's COMMAND on the current file, with OPTIONS.
Compilation mode reads its diagnostics, so \\[next-error] visits them."
  (interactive
   (list (completing-read "Command: " '("actions" "add-history" "add-prophecy"
                                        "add-stuttering" "apply" "check" "refines"))
         (read-string "Options: ")))
  (defvar compilation-error-screen-columns)
  (with-current-buffer
      (compile (format "auxtransform %s %s %s" command
                       (shell-quote-argument (file-name-nondirectory buffer-file-name))
                       options))
    ;; Columns count characters, so a tab is one.
    (setq-local compilation-error-screen-columns nil)))

(provide 'auxtransform)
