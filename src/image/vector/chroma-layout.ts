/** Where the `colour` kernel finds a pixel's two chroma samples. AssemblyScript compiles this file too. */
export enum ChromaLayout {
  /** In the odd bytes of the rows of luma, as in YUYV. */
  AfterLuma,
  /** In the even bytes, as in UYVY. */
  BeforeLuma,
  /** In rows of pairs, a pair for two pixels, as in NV12. */
  SharedPairs,
  /** In rows of pairs, a pair for each pixel, as in NV24. */
  OwnPairs,
}
