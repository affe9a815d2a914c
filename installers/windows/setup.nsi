; The Windows installer. installers/packing/windows.py defines VERSION, FILES and the other names in capitals.

Target amd64-unicode
SetCompressor /SOLID ${COMPRESSOR}
ManifestDPIAware true
RequestExecutionLevel highest

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define RUNTIME "$INSTDIR\screener-runtime"
!define UNINSTALLER "$INSTDIR\uninstall-screener.exe"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Screener"
!define IN_USE 3
!define TOO_OLD 4

Name "Screener"
OutFile "${OUTPUT}"
BrandingText "Screener ${VERSION}"
VIProductVersion "${VERSION_NUMBERS}"
VIAddVersionKey ProductName "Screener"
VIAddVersionKey FileDescription "Screener Setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "See screener-licences.txt"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Screener will be removed. Your projects, keys and journals stay."
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; These go first in the archive, or all of it would be unpacked to reach them before the first page shows.
ReserveFile /plugin System.dll
ReserveFile /plugin UserInfo.dll

; A library that is loaded cannot be opened for writing. Stopping here leaves the old version whole.
!macro WaitUntilClosed
  ${DoWhile} ${FileExists} "${RUNTIME}\python311.dll"
    ClearErrors
    FileOpen $0 "${RUNTIME}\python311.dll" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "Screener is open, or only an administrator may change it. Close it, then retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel ${IN_USE}
      Quit
    ${EndIf}
  ${Loop}
!macroend

!macro Associate SUFFIX KIND TITLE OPTIONS
  WriteRegStr SHCTX "Software\Classes\${SUFFIX}" "" "${KIND}"
  WriteRegStr SHCTX "Software\Classes\${KIND}" "" "${TITLE}"
  WriteRegStr SHCTX "Software\Classes\${KIND}\DefaultIcon" "" "$INSTDIR\screener.exe,0"
  WriteRegStr SHCTX "Software\Classes\${KIND}\shell\open\command" "" '"$INSTDIR\screener.exe" ${OPTIONS}"%1"'
!macroend

; Another program may have taken the suffix since.
!macro Dissociate SUFFIX KIND
  ReadRegStr $0 SHCTX "Software\Classes\${SUFFIX}" ""
  ${If} $0 == "${KIND}"
    DeleteRegValue SHCTX "Software\Classes\${SUFFIX}" ""
    DeleteRegKey /ifempty SHCTX "Software\Classes\${SUFFIX}"
  ${EndIf}
  DeleteRegKey SHCTX "Software\Classes\${KIND}"
!macroend

!macro AnnounceAssociations
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section "Screener"
  SectionIn RO
  !insertmacro WaitUntilClosed
  RMDir /r "${RUNTIME}"  ; A module left over from an older version could still be imported.
  SetOutPath "$INSTDIR"
  File /r "${FILES}/*"
  WriteUninstaller "${UNINSTALLER}"

  CreateDirectory "$SMPROGRAMS\Screener"
  CreateShortcut /NoWorkingDir "$SMPROGRAMS\Screener\Screener.lnk" "$INSTDIR\screener.exe"
  CreateShortcut /NoWorkingDir "$SMPROGRAMS\Screener\Screener Checkpoint.lnk" "$INSTDIR\screener.exe" "--checkpoint"
  CreateShortcut /NoWorkingDir "$SMPROGRAMS\Screener\Screener Command Line.lnk" "$SYSDIR\cmd.exe" \
    '/k set "PATH=$INSTDIR;%PATH%" & cd /d "%USERPROFILE%" & screener-cli --help'

  !insertmacro Associate ".screener" "Screener.Project" "Screener project" ""
  !insertmacro Associate ".policy" "Screener.Policy" "Screener policy" "--checkpoint "
  !insertmacro AnnounceAssociations

  WriteRegStr SHCTX "${ENTRY}" DisplayName "Screener"
  WriteRegStr SHCTX "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr SHCTX "${ENTRY}" DisplayIcon "$INSTDIR\screener.exe,0"
  WriteRegStr SHCTX "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr SHCTX "${ENTRY}" UninstallString '"${UNINSTALLER}"'
  WriteRegStr SHCTX "${ENTRY}" QuietUninstallString '"${UNINSTALLER}" /S'
  WriteRegDWORD SHCTX "${ENTRY}" EstimatedSize ${KIBIBYTES}
  WriteRegDWORD SHCTX "${ENTRY}" NoModify 1
  WriteRegDWORD SHCTX "${ENTRY}" NoRepair 1
SectionEnd

Section /o "Shortcuts on the desktop" DesktopShortcuts
  CreateShortcut /NoWorkingDir "$DESKTOP\Screener.lnk" "$INSTDIR\screener.exe"
  CreateShortcut /NoWorkingDir "$DESKTOP\Screener Checkpoint.lnk" "$INSTDIR\screener.exe" "--checkpoint"
SectionEnd

Function .onInit
  ${IfNot} ${AtLeastBuild} 17763
    MessageBox MB_ICONSTOP "Screener needs Windows 10, version 1809, or later." /SD IDOK
    SetErrorLevel ${TOO_OLD}
    Quit
  ${EndIf}
  ${GetParameters} $R0
  ClearErrors
  ${GetOptions} $R0 "/Desktop" $0
  ${IfNot} ${Errors}
    SectionSetFlags ${DesktopShortcuts} ${SF_SELECTED}
  ${EndIf}

  StrCpy $R1 "$LOCALAPPDATA\Programs\Screener"
  UserInfo::GetAccountType
  Pop $1
  ClearErrors
  ${GetOptions} $R0 "/CurrentUser" $0
  ${If} ${Errors}
  ${AndIf} $1 == "Admin"
    SetShellVarContext all
    StrCpy $R1 "$PROGRAMFILES64\Screener"
  ${EndIf}

  ; The folder given with /D, else that of the version to be upgraded, else the usual one.
  ${If} $INSTDIR == ""
    ReadRegStr $INSTDIR SHCTX "${ENTRY}" InstallLocation
  ${EndIf}
  ${If} $INSTDIR == ""
    StrCpy $INSTDIR $R1
  ${EndIf}
FunctionEnd

Function un.onInit
  ReadRegStr $0 HKCU "${ENTRY}" InstallLocation
  ${If} $0 != $INSTDIR
    SetShellVarContext all
  ${EndIf}
FunctionEnd

; Only what was installed is named here, so whatever else is in the folder stays.
Section "Uninstall"
  !insertmacro WaitUntilClosed
  RMDir /r "${RUNTIME}"
  Delete "$INSTDIR\screener.exe"
  Delete "$INSTDIR\screener-cli.exe"
  Delete "$INSTDIR\screener-licences.txt"
  Delete "${UNINSTALLER}"
  RMDir "$INSTDIR"

  ; The shortcuts and associations belong to the latest installation, which may be in another folder.
  ReadRegStr $0 SHCTX "${ENTRY}" InstallLocation
  ${If} $0 == $INSTDIR
    Delete "$SMPROGRAMS\Screener\Screener.lnk"
    Delete "$SMPROGRAMS\Screener\Screener Checkpoint.lnk"
    Delete "$SMPROGRAMS\Screener\Screener Command Line.lnk"
    RMDir "$SMPROGRAMS\Screener"
    Delete "$DESKTOP\Screener.lnk"
    Delete "$DESKTOP\Screener Checkpoint.lnk"
    !insertmacro Dissociate ".screener" "Screener.Project"
    !insertmacro Dissociate ".policy" "Screener.Policy"
    !insertmacro AnnounceAssociations
    DeleteRegKey SHCTX "${ENTRY}"
  ${EndIf}
SectionEnd
