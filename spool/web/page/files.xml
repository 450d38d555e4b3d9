<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/fanfold">
    <file>api.js</file>
    <file>app.js</file>
    <file>console.css</file>
    <file>dom.js</file>
    <file>icon.svg</file>
    <file>icons.svg</file>
    <file>index.html</file>
    <file>job-actions.js</file>
    <file>job.js</file>
    <file>log.js</file>
    <file>printers.js</file>
    <file>queue.js</file>
    <file>reader.js</file>
    <file>sign-in.html</file>
    <file>sign-in.js</file>
    <file>theme.css</file>
    <file>upload.js</file>
    <file>usage.js</file>
    <file>views.css</file>
  </gresource>
</gresources>
