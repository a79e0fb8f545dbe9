; The Windows installer, which scripts/build-windows compiles. It installs for one user, so it needs no administrator.
; The library lives in another folder, and nothing here deletes or writes anything in it.
;   /S           asks nothing
;   /AUTOSTART   starts Skoufas with the computer. A silent run otherwise keeps the earlier choice.

Target amd64-unicode
Name Skoufas
OutFile "${INSTALLER}"
InstallDir "$LOCALAPPDATA\Programs\Skoufas"
InstallDirRegKey HKCU "Software\Microsoft\Windows\CurrentVersion\Uninstall\Skoufas" InstallLocation
RequestExecutionLevel user
ManifestDPIAware true
BrandingText "Skoufas ${VERSION}"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include Sections.nsh
!include WinVer.nsh

!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Skoufas"
!define STARTUP "Software\Microsoft\Windows\CurrentVersion\Run"
!define MENU "$SMPROGRAMS\Skoufas"

!define MUI_ICON skoufas.ico
!define MUI_UNICON skoufas.ico
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_WINDOWTITLE Skoufas
!define MUI_LANGDLL_INFO "Γλώσσα / Language"
!define MUI_LANGDLL_REGISTRY_ROOT HKCU
!define MUI_LANGDLL_REGISTRY_KEY "${LISTED}"
!define MUI_LANGDLL_REGISTRY_VALUENAME InstallerLanguage
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_COMPONENTSPAGE_TEXT_TOP "$(Welcome)"
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "$(OpenNow)"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenNow
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(DataStays)"
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Greek
!insertmacro MUI_RESERVEFILE_LANGDLL
!include words.nsh

; Runs a command of the Skoufas in that folder. $0 is then its exit status, and $1 what it printed.
!macro Skoufas folder words
    nsExec::ExecToStack '"$INSTDIR\${folder}\python.exe" -m skoufas_web ${words}'
    Pop $0
    Pop $1
!macroend

!macro Fail text
    MessageBox MB_OK|MB_ICONSTOP "${text}" /SD IDOK
    SetErrorLevel 2
    Abort
!macroend

; Windows renames no folder from which a program is running, so afterwards nothing of ours is.
!macro SetAside
    ${If} ${FileExists} "$INSTDIR\python\*.*"
        !insertmacro Skoufas python stop
        RMDir /r "$INSTDIR\python.old"
        ${For} $2 1 40
            Rename "$INSTDIR\python" "$INSTDIR\python.old"
            ${IfNot} ${FileExists} "$INSTDIR\python\*.*"
                ${Break}
            ${EndIf}
            Sleep 500
        ${Next}
        ${If} ${FileExists} "$INSTDIR\python\*.*"
            !insertmacro Fail "$(InUse)"
        ${EndIf}
    ${EndIf}
!macroend

!macro Icon path words
    CreateShortcut "${path}.lnk" "$INSTDIR\python\pythonw.exe" '"$INSTDIR\start.pyw" ${words}' "$INSTDIR\skoufas.ico"
!macroend

Section Skoufas
    SectionIn RO
    ; The earlier release stays until the new one is all there and has been seen to run.
    RMDir /r "$INSTDIR\python.new"
    SetOutPath "$INSTDIR\python.new"
    File /r "${PYTHON}/*"
    SetOutPath "$INSTDIR"
    !insertmacro Skoufas python.new --version
    ${If} $0 != 0
        RMDir /r "$INSTDIR\python.new"
        !insertmacro Fail "$(CannotRun)$\n$\n$1"
    ${EndIf}
    !insertmacro SetAside
    ${For} $2 1 40 ; a virus scanner may still be reading the new files
        Rename "$INSTDIR\python.new" "$INSTDIR\python"
        ${If} ${FileExists} "$INSTDIR\python\*.*"
            ${Break}
        ${EndIf}
        Sleep 500
    ${Next}
    ${IfNot} ${FileExists} "$INSTDIR\python\*.*"
        Rename "$INSTDIR\python.old" "$INSTDIR\python"
        !insertmacro Fail "$(InUse)"
    ${EndIf}
    RMDir /r "$INSTDIR\python.old"
    File skoufas.cmd
    File skoufas.ico
    File start.pyw
    WriteUninstaller "$INSTDIR\uninstall.exe"

    Delete "${MENU}\*.lnk" ; they may be in the other language
    CreateDirectory "${MENU}"
    SetOutPath "$DOCUMENTS" ; where the icons start
    !insertmacro Icon "$DESKTOP\Skoufas" open
    !insertmacro Icon "${MENU}\Skoufas" open
    !insertmacro Icon "${MENU}\$(Forgotten)" "open --forgotten-password"
    !insertmacro Icon "${MENU}\$(Stop)" stop
    CreateShortcut "${MENU}\$(Commands).lnk" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR;%PATH%" & skoufas --help'

    WriteRegStr HKCU "${LISTED}" DisplayName Skoufas
    WriteRegStr HKCU "${LISTED}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTED}" DisplayIcon "$INSTDIR\skoufas.ico"
    WriteRegStr HKCU "${LISTED}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${LISTED}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegDWORD HKCU "${LISTED}" NoModify 1
    WriteRegDWORD HKCU "${LISTED}" NoRepair 1
    DeleteRegValue HKCU "${STARTUP}" Skoufas ; the next section puts it back, if it is wanted
SectionEnd

Section "$(Autostart)" Autostart
    !insertmacro Skoufas python "service install"
    DetailPrint $1 ; if the server could not start, the icon says why
SectionEnd

Function .onInit
    !insertmacro MUI_LANGDLL_DISPLAY
    ${IfNot} ${AtLeastWin10}
        !insertmacro Fail "Το Skoufas χρειάζεται Windows 10 ή νεότερα.$\nSkoufas needs Windows 10 or later."
    ${EndIf}
    ReadRegStr $0 HKCU "${STARTUP}" Skoufas
    ${GetParameters} $1
    ClearErrors
    ${GetOptions} $1 /AUTOSTART $2
    ${If} ${Errors}
    ${AndIf} $0 == ""
        ${If} ${Silent}
        ${OrIf} ${FileExists} "$INSTDIR\uninstall.exe"
            !insertmacro UnselectSection ${Autostart}
        ${EndIf}
    ${EndIf}
FunctionEnd

Function OpenNow
    Exec '"$INSTDIR\python\pythonw.exe" "$INSTDIR\start.pyw" open'
FunctionEnd

Function un.onInit
    ReadRegStr $0 HKCU "${LISTED}" InstallerLanguage
    ${If} $0 != ""
        StrCpy $LANGUAGE $0
    ${EndIf}
FunctionEnd

Section Uninstall
    SetOutPath "$TEMP"
    !insertmacro SetAside
    DeleteRegValue HKCU "${STARTUP}" Skoufas
    RMDir /r "$INSTDIR\python.old"
    RMDir /r "$INSTDIR\python.new"
    Delete "$INSTDIR\skoufas.cmd"
    Delete "$INSTDIR\skoufas.ico"
    Delete "$INSTDIR\start.pyw"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR" ; unless someone has put a file of their own there
    Delete "$DESKTOP\Skoufas.lnk"
    Delete "${MENU}\*.lnk"
    RMDir "${MENU}"
    DeleteRegKey HKCU "${LISTED}"
SectionEnd
