<?xml version="1.0" encoding="UTF-8"?>
<!-- The type names are those that EDFbrowser uses, so both programs are offered for the same files. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-edf">
    <comment>EDF recording</comment>
    <icon name="eeg-reviewer"/>
    <glob pattern="*.edf"/>
  </mime-type>
  <mime-type type="application/x-bdf">
    <comment>BDF recording</comment>
    <icon name="eeg-reviewer"/>
    <glob pattern="*.bdf"/>
    <!-- Bitmap fonts also end in .bdf. -->
    <magic priority="60">
      <match type="string" offset="0" value="\377BIOSEMI"/>
    </magic>
  </mime-type>
</mime-info>
