; The installer's own texts. The Greek is model-written.

!macro Words name english greek
    LangString ${name} ${LANG_ENGLISH} "${english}"
    LangString ${name} ${LANG_GREEK} "${greek}"
!macroend

!insertmacro Words Welcome \
    "This installs Skoufas, a library system. It needs no internet. If Skoufas is here already, it is stopped and upgraded, and your library stays." \
    "Θα εγκατασταθεί το Skoufas, ένα σύστημα βιβλιοθήκης. Δεν χρειάζεται διαδίκτυο. Αν υπάρχει ήδη, θα σταματήσει και θα αναβαθμιστεί, και η βιβλιοθήκη σας θα μείνει."
!insertmacro Words Autostart "Start with the computer" "Εκκίνηση μαζί με τον υπολογιστή"
!insertmacro Words Finished \
    "The Skoufas icon on the desktop opens the library in your browser. The first time takes a little longer." \
    "Το εικονίδιο Skoufas στην επιφάνεια εργασίας ανοίγει τη βιβλιοθήκη στο πρόγραμμα περιήγησης. Την πρώτη φορά αργεί λίγο."
!insertmacro Words OpenNow "Open Skoufas now" "Άνοιγμα του Skoufas τώρα"
!insertmacro Words Forgotten "Forgotten admin password" "Ξεχασμένος κωδικός διαχειριστή"
!insertmacro Words Stop "Stop Skoufas" "Τερματισμός του Skoufas"
!insertmacro Words Commands "Skoufas commands" "Εντολές του Skoufas"
!insertmacro Words InUse \
    "The files of Skoufas are in use, so nothing was changed. Restart the computer, and try again." \
    "Τα αρχεία του Skoufas είναι σε χρήση, γι’ αυτό δεν άλλαξε τίποτα. Επανεκκινήστε τον υπολογιστή και δοκιμάστε ξανά."
!insertmacro Words CannotRun \
    "Skoufas cannot run on this computer, so nothing was changed. A virus scanner may have stopped it." \
    "Το Skoufas δεν μπορεί να εκτελεστεί σε αυτόν τον υπολογιστή, γι’ αυτό δεν άλλαξε τίποτα. Ίσως το εμπόδισε το πρόγραμμα προστασίας από ιούς."
!insertmacro Words DataStays \
    "This removes the program. Your library and its backups stay on this computer, and a new installation finds them." \
    "Θα αφαιρεθεί το πρόγραμμα. Η βιβλιοθήκη σας και τα αντίγραφα ασφαλείας της μένουν στον υπολογιστή, και μια νέα εγκατάσταση θα τα βρει."
