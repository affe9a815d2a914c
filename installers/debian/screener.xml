<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-screener-project">
    <comment>Screener project</comment>
    <sub-class-of type="text/plain"/>
    <icon name="screener"/>
    <glob pattern="*.screener"/>
  </mime-type>
  <mime-type type="application/x-screener-policy">
    <comment>Screener policy</comment>
    <sub-class-of type="application/json"/>
    <icon name="screener"/>
    <glob pattern="*.policy"/>
  </mime-type>
</mime-info>
